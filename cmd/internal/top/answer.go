package top

import (
	"cmp"
	"slices"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/coverage"
	"github.com/freqsql/freqsql/udf"
)

// An answer has a ranking for each group.
type answer struct {
	*question
	groups  map[core.Item]*ranking
	skipped skips
}

// A ranking has rows, or with --changes the risers and the fallers.
type ranking struct {
	rows    []udf.Row
	changes []core.Change
	coverage.Coverage
	oldRows int64
	isExact bool
}

func (q *question) newAnswer() *answer { return &answer{question: q, groups: map[core.Item]*ranking{}} }

func (c *counts) answer() (*answer, error) {
	a := c.newAnswer()
	a.skipped = c.skipped
	rank := c.rank
	if c.Changes {
		rank = c.compare
	}
	for key, g := range c.groups {
		var err error
		a.groups[key], err = rank(g)
		if err != nil {
			return nil, err
		}
	}
	return a, nil
}

func (c *counts) rank(g *group) (*ranking, error) {
	t, err := c.all(g)
	if err != nil {
		return nil, err
	}
	r := &ranking{
		Coverage: coverage.Coverage{Rows: t.rows, Skipped: t.nulls, IsProbable: c.Distinct != ""},
		isExact:  true,
	}
	summary, err := t.Counts()
	if err != nil || summary.IsEmpty() {
		return r, err
	}
	about, err := summary.Describe()
	if err != nil {
		return nil, err
	}
	r.Total, r.MaxError = about.Total, about.MaxError
	r.rows, err = summary.Answer(time.Time{})
	isInDoubt := func(row udf.Row) bool { return row.Low.Compare(row.High) != 0 || row.Certain == core.Int(0) }
	r.isExact = !slices.ContainsFunc(r.rows, isInDoubt) && (about.MaxError == 0 || len(r.rows) >= c.K || c.Prefixes)
	return r, err
}

func (c *counts) compare(g *group) (*ranking, error) {
	r := &ranking{isExact: true}
	var states [2][]byte
	for pane, t := range g.panes {
		summary, err := t.Counts()
		if err != nil {
			return nil, err
		}
		if summary.IsEmpty() {
			continue
		}
		about, err := summary.Describe()
		if err == nil {
			states[pane], err = summary.State()
		}
		if err != nil {
			return nil, err
		}
		r.isExact = r.isExact && about.MaxError == 0
		if pane == oldPane {
			r.oldRows = t.rows
		} else {
			r.Rows = t.rows
		}
	}
	changes, err := udf.Changes(states[oldPane], states[newPane], core.ChangeOptions{})
	r.changes = c.largest(changes)
	return r, err
}

// largest returns the k that rose most, and then the k that fell most.
func (q *question) largest(changes []core.Change) (kept []core.Change) {
	for _, sign := range []float64{1, -1} {
		some := slices.DeleteFunc(
			slices.Clone(changes),
			func(c core.Change) bool { return sign*c.Delta.Count.Float() < 0 },
		)
		slices.SortFunc(some, func(a, b core.Change) int {
			return cmp.Or(int(sign)*b.Delta.Count.Compare(a.Delta.Count), a.Item.Compare(b.Item))
		})
		kept = append(kept, some[:min(len(some), q.K)]...)
	}
	return kept
}

func (a *answer) isExact() bool {
	for _, r := range a.groups {
		if !r.isExact {
			return false
		}
	}
	return true
}

// join takes in the answer for another share of the keys.
func (a *answer) join(other *answer) {
	a.skipped.add(other.skipped)
	for key, theirs := range other.groups {
		r := a.groups[key]
		if r == nil {
			a.groups[key] = theirs
			continue
		}
		r.rows = append(r.rows, theirs.rows...)
		slices.SortFunc(
			r.rows,
			func(x, y udf.Row) int { return cmp.Or(y.Count.Compare(x.Count), x.Item.Compare(y.Item)) },
		)
		r.rows = r.rows[:min(len(r.rows), a.K)]
		r.changes = a.largest(append(r.changes, theirs.changes...))
		r.Total += theirs.Total
		r.MaxError = max(r.MaxError, theirs.MaxError)
		r.Rows += theirs.Rows
		r.Skipped += theirs.Skipped
		r.oldRows += theirs.oldRows
		r.isExact = r.isExact && theirs.isExact
	}
}
