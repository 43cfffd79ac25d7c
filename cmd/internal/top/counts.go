package top

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/call"
	"github.com/freqsql/freqsql/internal/columnar"
	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/udf"
)

// budgetBytes is about the most memory that exact counts take in one pass.
const budgetBytes = 512 << 20

// skips are the rows that could not be counted.
type skips struct {
	rows   int64
	reason string // of the first
}

func (s *skips) add(other skips) {
	s.rows += other.rows
	s.reason = cmp.Or(s.reason, other.reason)
}

func (s skips) String() string {
	text := fmt.Sprintf("skipped %d rows", s.rows)
	if s.rows == 1 {
		text = "skipped 1 row"
	}
	if s.reason != "" {
		text += "; in one, " + s.reason
	}
	return text
}

// counts has a summary for each pane of each group.
type counts struct {
	*question
	// mostCounters limits the capacity of a summary, as the budget does too.
	mostCounters, mostGroups int

	spec    *live.Spec // nil until the first rows
	groups  map[core.Item]*group
	skipped skips
	ones    core.Column
}

type group struct {
	panes map[int64]*tally
	// whole has all the panes of a window, or is nil if one has left it since.
	whole *tally
}

type tally struct {
	*live.Tally
	rows, nulls int64
}

func (q *question) newCounts(mostCounters, mostGroups int) *counts {
	return &counts{question: q, mostCounters: mostCounters, mostGroups: mostGroups, groups: map[core.Item]*group{}}
}

// bind chooses the aggregate. The first rows show how long the keys are, and of what hierarchy.
func (c *counts) bind(first *run) (err error) {
	const bytesPerCounter = 256 // and three times the key, since a summary holds up to twice its capacity
	keyBytes := 0
	for place, kind := range first.values[0].Kinds {
		if kind == core.KindText {
			keyBytes += len(first.values[0].BytesAt(place))
		}
	}
	capacity := c.Budget / (bytesPerCounter + 3*keyBytes/len(first.rows))
	capacity = max(min(capacity, c.mostCounters, core.MaxCapacity), 2*c.K)
	text := fmt.Sprintf("topk(x, %d, w, 'capacity=%d')", c.K, capacity)
	switch {
	case c.Distinct != "":
		text = fmt.Sprintf("topk_distinct(x, member, %d)", c.K)
	case c.Prefixes:
		text = c.prefixCall(first, capacity)
	}
	c.spec = &live.Spec{MaxGroups: 1}
	c.spec.Call, err = call.Parse(text)
	if err != nil {
		return err
	}
	return c.spec.Bind(udf.Env{})
}

func (c *counts) prefixCall(first *run, capacity int) string {
	keys := first.values
	if c.Weight != "" {
		keys = keys[:len(keys)-1]
	}
	var hierarchies []string
	for i := range keys {
		hierarchies = append(hierarchies, hierarchyOf(&keys[i]))
	}
	const levelsPerKey = 8 // each of which has its own counters
	capacity = max(capacity/int(math.Pow(levelsPerKey, float64(len(keys)-1))), min(c.mostCounters, 4096), 20*c.K)
	name := []string{"hhh_prefix", "hhh_prefix2", "hhh_prefix3"}[len(keys)-1]
	return fmt.Sprintf("%s(%s%v, w, 'hierarchy=%s, capacity=%d')",
		name, strings.Repeat("x, ", len(keys)), 0.5/float64(c.K), strings.Join(hierarchies, "+"), capacity)
}

// hierarchyOf takes keys for addresses unless none is one.
func hierarchyOf(keys *core.Column) string {
	hierarchy := "ip"
	for place, kind := range keys.Kinds {
		if kind != core.KindText {
			continue
		}
		text := string(keys.BytesAt(place))
		if _, err := netip.ParseAddr(text); err == nil {
			return "ip"
		}
		if strings.Contains(text, "/") {
			hierarchy = "path"
		} else if hierarchy == "ip" {
			hierarchy = "domain"
		}
	}
	return hierarchy
}

func (c *counts) add(made *product) error {
	if made.err != nil {
		return made.err
	}
	c.skipped.add(made.skipped)
	for i := range made.runs {
		if err := c.addRun(&made.runs[i]); err != nil {
			return err
		}
	}
	return nil
}

func (c *counts) addRun(r *run) error {
	if c.spec == nil {
		if err := c.bind(r); err != nil {
			return err
		}
	}
	g := c.groups[r.group]
	if g == nil && len(c.groups) == c.mostGroups {
		tooMany := fmt.Errorf("--group-by has more than %d values", c.mostGroups)
		if !c.Follow {
			return fmt.Errorf("%w; freqsql query takes any number", tooMany)
		}
		c.skipped.add(skips{int64(len(r.rows)), tooMany.Error()})
		return nil
	}
	if g == nil {
		g = &group{panes: map[int64]*tally{}}
		c.groups[r.group] = g
	}
	if g.panes[r.pane] == nil {
		g.panes[r.pane] = &tally{Tally: live.NewTally(c.spec)}
	}
	batch := c.arguments(r)
	skipped, err := g.panes[r.pane].add(r, batch)
	c.skipped.add(skipped)
	if err == nil && g.whole != nil {
		_, err = g.whole.add(r, batch)
	}
	return err
}

// arguments puts a run's values in the places of the call's, and a weight of 1 if there is no other.
func (c *counts) arguments(r *run) []core.Column {
	for c.ones.Len() < len(r.rows) {
		c.ones.Append(core.Int(1))
	}
	values := append(slices.Clip(r.values), columnar.Slice(&c.ones, 0, len(r.rows)))
	batch := make([]core.Column, len(c.spec.Call.Args))
	for i, arg := range c.spec.Call.Args {
		if arg.IsColumn() {
			batch[i], values = values[0], values[1:]
		}
	}
	return batch
}

func (t *tally) add(r *run, batch []core.Column) (skips, error) {
	before := t.Skips().Rows
	err := t.CountBatch(batch)
	after := t.Skips()
	t.rows += int64(len(r.rows)-r.nulls) - (after.Rows - before)
	t.nulls += int64(r.nulls)
	return skips{after.Rows - before, after.Reason}, err
}

// slide drops the panes that have left the window, and reports whether there were any.
func (c *counts) slide(now time.Time) (hasDropped bool) {
	for key, g := range c.groups {
		for pane := range g.panes {
			if c.Window != 0 && pane < c.window.OldestPane(now) {
				delete(g.panes, pane)
				g.whole = nil
				hasDropped = true
			}
		}
		if len(g.panes) == 0 {
			delete(c.groups, key)
		}
	}
	return hasDropped
}

// all returns a group's counts over all its panes.
func (c *counts) all(g *group) (*tally, error) {
	if c.Window == 0 {
		return g.panes[newPane], nil
	}
	if g.whole != nil {
		return g.whole, nil
	}
	whole := &tally{Tally: live.NewTally(c.spec)}
	into, err := whole.Counts()
	for _, at := range slices.Sorted(maps.Keys(g.panes)) {
		pane := g.panes[at]
		part, partErr := pane.Counts()
		if err := cmp.Or(err, partErr, into.Merge(part)); err != nil {
			return nil, err
		}
		whole.rows += pane.rows
		whole.nulls += pane.nulls
	}
	g.whole = whole
	return whole, nil
}

func (c *counts) memoryBytes() (bytes int64) {
	for _, g := range c.groups {
		for _, pane := range g.panes {
			summary, _ := pane.Counts() // no rows are buffered
			bytes += summary.MemoryBytes()
		}
	}
	return bytes
}
