package plan

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
)

// A Shape is what must stay the same for the stream to carry every change to the counted values.
type Shape struct {
	// Facts has, under the name of each thing, a value that changes when it does.
	Facts map[string]string `json:"facts"`
	// ALTER TYPE … USING changes both of these, even to the same type. TRUNCATE and SET NOT NULL change one.
	Versions string `json:"versions"`
	Files    string `json:"files"`
	// Leaves are, for a summary of rows, those that it has counted.
	Leaves     []uint32             `json:"leaves"`
	Partitions map[uint32]leafShape `json:"partitions,omitempty"`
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

// IsOfTable reports whether the shape was taken of a table, and not of an earlier one with its name.
func (s Shape) IsOfTable(oid uint32) bool { return s.Facts[tableFact] == fmt.Sprint(oid) }

// column returns zeros for a column that the shape does not have.
func (s Shape) column(name string) (number int, typeOID uint32) {
	_, _ = fmt.Sscan(s.Facts[columnFact(name)], &number, &typeOID)
	return number, typeOID
}

// Shape returns what the summary depends on in the catalog, as the plan found it.
func (p *Plan) Shape() Shape {
	s := Shape{
		Facts:      map[string]string{tableFact: fmt.Sprint(p.Relation.OID)},
		Leaves:     p.LeafOIDs(),
		Columns:    map[string]columnShape{},
		Partitions: p.partitionShapes(),
	}
	var files strings.Builder
	for _, m := range p.Relation.Members {
		for _, name := range p.Relation.Needed(p.Spec, m) {
			s.Facts[placeFactPrefix+m.Name+" in the publication "+name] = m.Published[name]
		}
		if p.Count == Rows && m.Attachment != "" { // inserts are not published while it is detached
			s.Facts["the attachment of "+m.Name] = m.Attachment
		}
		if m.isLeaf() {
			fmt.Fprint(&files, m.File, " ")
		}
	}
	s.Files = files.String()
	s.Types = map[string]string{}
	for name, c := range p.Relation.Columns {
		s.Types[name] = fmt.Sprint(c.TypeOID, c.TypeModifier)
	}
	p.addProgramFacts(s.Facts)
	for _, name := range p.columnsUsed() {
		c := p.Relation.Columns[name]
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
func (p *Plan) columnsUsed() []string {
	if p.checked == nil {
		return p.Columns
	}
	used := slices.Clone(p.checked.Filter.Columns)
	for _, value := range p.checked.Values {
		used = append(used, value.Columns...)
	}
	slices.Sort(used)
	return slices.Compact(used)
}

func (p *Plan) definitionFact(term string) string { return definitionFactPrefix + p.describeTerm(term) }

func (p *Plan) addProgramFacts(facts map[string]string) {
	if p.checked == nil {
		return
	}
	labels := p.checked.Filter.Labels
	for i, term := range p.Terms {
		labels += p.checked.Values[i].Labels
		definition := p.checked.Values[i].Definition + p.meaningsOf(i)
		if definition != "" {
			facts[p.definitionFact(term)] = definition
		}
	}
	facts["an enum that text is cast to"] = labels
	if p.Filter != nil {
		facts[definitionFactPrefix+"the filter"] = p.checked.Filter.Definition
	}
	for _, c := range p.Program.Columns { // it can change with no rewrite, and decides comparisons and case
		facts["the collation of "+columnFact(c.Name)] = c.Collation
	}
}

// meaningsOf lists what the types of a term mean, if it is an expression.
func (p *Plan) meaningsOf(place int) (meanings string) {
	if _, isExpression := p.expressions[p.Terms[place]]; isExpression {
		for _, t := range p.types[place] {
			meanings += " " + t.Meaning()
		}
	}
	return meanings
}

// ChangeFrom returns why rows counted under an earlier shape no longer hold, or "" if they do.
func (s Shape) ChangeFrom(earlier Shape) string {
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

// GapSince returns why the stream may have lacked changes since an earlier shape, or "" if it had them all.
func (p *Plan) GapSince(earlier, s Shape) string {
	if was, known := earlier.Facts[tableFact]; known && was != s.Facts[tableFact] {
		return "the table was replaced"
	}
	for name, now := range s.Facts {
		was, known := earlier.Facts[name]
		if known && was != now && strings.HasPrefix(name, placeFactPrefix) {
			return "the table was not published for a time"
		}
		if known && was != now && strings.HasPrefix(name, definitionFactPrefix) {
			return name + " has changed"
		}
	}
	for _, name := range slices.Sorted(maps.Keys(s.Columns)) {
		was, _ := earlier.column(name)
		now, _ := s.column(name)
		if was != 0 && was != now {
			return columnFact(name) + " was replaced"
		}
		// ALTER TYPE … USING to the same type touches the column and changes nothing of its definition.
		// Whatever else touches it along with a rewrite, as VACUUM FULL may, leaves a difference there.
		hasSameDefinition := earlier.Columns[name].Definition == s.Columns[name].Definition
		if hasSameDefinition && p.explainsRewrite(name, earlier, s) {
			return "the values of " + columnFact(name) + " were rewritten"
		}
		if p.mayBeRewritten(name, earlier, s) {
			return "the values of " + columnFact(name) + " may have been rewritten"
		}
	}
	return ""
}

// NewTypeSince returns why the items or groups are of another kind than under an earlier shape, or "" if they are not.
func (p *Plan) NewTypeSince(earlier, current Shape) string {
	for i, term := range p.Terms {
		was, known := earlier.Facts[p.definitionFact(term)]
		if known && p.checked != nil && p.givesItems(term) && !strings.HasSuffix(was, p.meaningsOf(i)) {
			return p.describeTerm(term) + " has another type"
		}
	}
	for _, name := range p.columnsUsed() {
		was, now := earlier.Columns[name], current.Columns[name]
		if was.Meaning != "" && was.Meaning != now.Meaning && !p.isMeasure(name) {
			return columnFact(name) + " has another type"
		}
	}
	return ""
}

// WithMeanings completes a shape that was stored with only the oids of its columns' types.
func (c *Catalog) WithMeanings(ctx context.Context, conn *pgx.Conn, earlier Shape, p *Plan) (Shape, error) {
	// After a restore the oids say nothing.
	if earlier.Columns != nil || earlier.Facts[tableFact] != fmt.Sprint(p.Relation.OID) {
		return earlier, nil
	}
	earlier.Columns = map[string]columnShape{}
	for _, name := range p.Columns {
		_, oid := earlier.column(name)
		t, err := c.TypeOf(ctx, conn, oid)
		if err != nil {
			return earlier, err
		}
		earlier.Columns[name] = columnShape{Meaning: t.Meaning()}
	}
	return earlier, nil
}
