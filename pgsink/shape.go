package pgsink

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
)

// A shape is what must stay the same for the stream to carry every change to the counted values.
type shape struct {
	// Facts has, under the name of each thing, a value that changes when it does.
	Facts map[string]string `json:"facts"`
	// ALTER TYPE … USING changes both of these, even to the same type. TRUNCATE and SET NOT NULL change one.
	Versions string   `json:"versions"`
	Files    string   `json:"files"`
	Leaves   []uint32 `json:"leaves"`
	// Columns is nil in a shape that was stored under the first version of the schema.
	Columns map[string]columnShape `json:"columns"`
	// Types has the type of every column of the table. It is nil in the shapes of the first two releases.
	Types map[string]string `json:"types"`
}

type columnShape struct {
	Meaning string `json:"meaning"`
	Version string `json:"version"`
	// Definition is empty in the shapes of the first two releases.
	Definition string `json:"definition"`
}

const (
	tableFact            = "the table"
	placeFactPrefix      = "the place of "
	definitionFactPrefix = "the definition of "
)

func columnFact(name string) string { return "the column " + pgx.Identifier{name}.Sanitize() }

// column returns zeros for a column that the shape does not have.
func (s shape) column(name string) (number int, typeOID uint32) {
	_, _ = fmt.Sscan(s.Facts[columnFact(name)], &number, &typeOID)
	return number, typeOID
}

func (p *plan) shape() shape {
	s := shape{Facts: map[string]string{tableFact: fmt.Sprint(p.relation.OID)}, Leaves: p.leafOIDs(), Columns: map[string]columnShape{}}
	var files strings.Builder
	for _, m := range p.relation.Members {
		for _, name := range p.relation.needed(p.spec, m) {
			s.Facts[placeFactPrefix+m.Name+" in the publication "+name] = m.Published[name]
		}
		if p.Count == countRows && m.Attachment != "" { // inserts are not published while it is detached
			s.Facts["the attachment of "+m.Name] = m.Attachment
		}
		if m.isLeaf() {
			fmt.Fprint(&files, m.File, " ")
		}
	}
	s.Files = files.String()
	if p.Count == countRows { // attaching or dropping one adds or removes rows unseen
		s.Facts["the set of partitions"] = fmt.Sprint(s.Leaves)
	}
	s.Types = map[string]string{}
	for name, c := range p.relation.Columns {
		s.Types[name] = fmt.Sprint(c.TypeOID, c.TypeModifier)
	}
	p.addProgramFacts(s.Facts)
	for _, name := range p.columnsUsed() {
		c := p.relation.Columns[name]
		s.Facts[columnFact(name)] = fmt.Sprint(c.Number, c.TypeOID)
		s.Columns[name] = columnShape{Meaning: c.Type.Meaning(), Version: c.Version, Definition: c.Definition}
		s.Versions += c.Version + " "
		for oid, label := range c.Labels {
			s.Facts["the enum label "+oid] = label
		}
	}
	return s
}

// columnsUsed returns the plan's columns, and the generated ones that it computes.
func (p *plan) columnsUsed() []string {
	if p.checked == nil {
		return p.columns
	}
	used := slices.Clone(p.checked.Filter.Columns)
	for _, value := range p.checked.Values {
		used = append(used, value.Columns...)
	}
	slices.Sort(used)
	return slices.Compact(used)
}

func (p *plan) definitionFact(term string) string { return definitionFactPrefix + p.describeTerm(term) }

func (p *plan) addProgramFacts(facts map[string]string) {
	if p.checked == nil {
		return
	}
	labels := p.checked.Filter.Labels
	for i, term := range p.terms {
		labels += p.checked.Values[i].Labels
		definition := p.checked.Values[i].Definition
		if _, isExpression := p.expressions[term]; isExpression {
			for _, t := range p.types[i] {
				definition += " " + t.Meaning()
			}
		}
		if definition != "" {
			facts[p.definitionFact(term)] = definition
		}
	}
	facts["an enum that text is cast to"] = labels
	if p.filter != nil {
		facts[definitionFactPrefix+"the filter"] = p.checked.Filter.Definition
	}
	for _, c := range p.program.Columns { // it can change with no rewrite, and decides comparisons and case
		facts["the collation of "+columnFact(c.Name)] = c.Collation
	}
}

// changeFrom returns why rows counted under an earlier shape no longer hold, or "" if they do.
func (s shape) changeFrom(earlier shape) string {
	names := slices.Sorted(maps.Keys(s.Facts))
	slices.Reverse(names) // the table first, since it explains the rest
	for _, name := range names {
		if was, known := earlier.Facts[name]; known && was != s.Facts[name] {
			return name + " has changed"
		}
	}
	if earlier.Facts != nil && s.Versions != earlier.Versions && s.Files != earlier.Files {
		return "a counted column was altered and the table rewritten"
	}
	return ""
}

// gapSince returns why the stream may have lacked changes since an earlier shape, or "" if it had them all.
func (p *plan) gapSince(earlier, s shape) string {
	if was, known := earlier.Facts[tableFact]; known && was != s.Facts[tableFact] {
		return "the table was replaced"
	}
	for name, now := range s.Facts {
		was, known := earlier.Facts[name]
		if known && was != now && strings.HasPrefix(name, placeFactPrefix) {
			return "the table was not published for a time"
		}
		if known && was != now && strings.HasPrefix(name, definitionFactPrefix) { // of a filter, a weight or a time
			return name + " has changed"
		}
	}
	for _, name := range slices.Sorted(maps.Keys(s.Columns)) {
		was, _ := earlier.column(name)
		now, _ := s.column(name)
		if was != 0 && was != now {
			return columnFact(name) + " was replaced"
		}
		if p.mayBeRewritten(name, earlier, s) {
			return "the values of " + columnFact(name) + " may have been rewritten"
		}
	}
	return ""
}

// newMeaningSince returns why the items do not mean what they did under an earlier shape, or "" unless that is certain.
func (p *plan) newMeaningSince(earlier, current shape) string {
	for _, term := range p.terms {
		fact := p.definitionFact(term)
		was, known := earlier.Facts[fact]
		now, isDefined := current.Facts[fact]
		if known && isDefined && was != now && p.givesItems(term) {
			return fact + " has changed"
		}
	}
	for _, name := range p.columnsUsed() {
		was, now := earlier.Columns[name], current.Columns[name]
		if was.Meaning != "" && was.Meaning != now.Meaning && !p.isMeasure(name) {
			return columnFact(name) + " has another type"
		}
		// ALTER TYPE … USING to the same type touches the column and changes nothing of its definition.
		// Whatever else touches it along with a rewrite, as VACUUM FULL may, leaves a difference there.
		if was.Definition == now.Definition && p.explainsRewrite(name, earlier, current) {
			return "the values of " + columnFact(name) + " were rewritten"
		}
	}
	return ""
}

// withMeanings completes a shape that was stored with only the oids of its columns' types.
func (c *catalog) withMeanings(ctx context.Context, conn *pgx.Conn, earlier shape, p *plan) (shape, error) {
	if earlier.Columns != nil || earlier.Facts[tableFact] != fmt.Sprint(p.relation.OID) { // after a restore the oids say nothing
		return earlier, nil
	}
	earlier.Columns = map[string]columnShape{}
	for _, name := range p.columns {
		_, oid := earlier.column(name)
		t, err := c.typeOf(ctx, conn, oid)
		if err != nil {
			return earlier, err
		}
		earlier.Columns[name] = columnShape{Meaning: t.Meaning()}
	}
	return earlier, nil
}
