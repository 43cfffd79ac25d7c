package executor

import (
	"errors"
	"math"
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
	"github.com/freqsql/freqsql/internal/columnar"
	"github.com/freqsql/freqsql/internal/groupby"
)

// GROUP BY x ORDER BY count(*) DESC LIMIT k is answered exactly even where its groups pass the budget.
//
//  1. From then on each lane counts its keys in a summary, which starts with the exact counts so far.
//  2. At the end, let L be the kth highest of the summaries' lower bounds. At least k keys have L rows or more,
//     so a listed key whose upper bound is under L is not among the top k, not even by a tie.
//     The other listed keys are the candidates.
//  3. A key that is not listed has at most U rows, which the summaries also say. If L is over U,
//     no such key is among the top k either, and a second pass need count only the candidates.
//
// If L is not over U, as where no key stands out, nothing is proved and the statement is left to SQLite.

var errNothingStandsOut = errors.New("the groups are too many to count in memory, and too alike to rule any out")

// A sketch is a lane's summary of its keys.
type sketch struct {
	summary *topk.Summary
	listed  int // how many keys to ask it for
	hasNull bool
}

func (s *sketch) add(keys, weights *core.Column) error {
	s.hasNull = s.hasNull || slices.Contains(keys.Kinds, core.KindNull) // which the summary skips
	return s.summary.AddColumn(keys, weights)
}

func (p *pass) canNameCandidates() bool {
	r := p.Ranking
	isTopByCount := r != nil && r.IsByRowCount && r.IsDescending && p.Having == ""
	return isTopByCount && r.Rows > 0 && r.Rows <= core.MaxK/4 && p.candidates == nil && p.Table.CanBeReadAgain()
}

// startSketch frees the lane's groups.
func (l *lane) startSketch() error {
	rowCount := slices.IndexFunc(l.pass.Aggregates, Aggregate{Name: "count"}.Equal)
	rows := l.tallies[rowCount].(*counts).rows
	// The groups filled the budget, so a share of their number is a capacity that suits the length of their keys.
	capacity := max(l.groups()/8, 4*l.pass.Ranking.Rows, 64)
	listed := min(capacity/2, core.MaxK)
	summary, err := topk.New(topk.Config{K: listed, Capacity: capacity})
	if err != nil {
		return err
	}
	s := &sketch{summary: summary, listed: listed}
	const rowsAtOnce = 4096
	var weights core.Column
	for first := 0; first < len(rows); first += rowsAtOnce {
		end := min(first+rowsAtOnce, len(rows))
		weights.Reset()
		for _, n := range rows[first:end] {
			weights.Append(core.Int(n))
		}
		keys := columnar.Slice(l.index.Keys(), first, end)
		if err := s.add(&keys, &weights); err != nil {
			return err
		}
	}
	*l = lane{pass: l.pass, number: l.number, sketch: s}
	return nil
}

// list returns the keys that lead, and the most rows that any other may have.
func (s *sketch) list() (entries []core.Entry, mostUnlisted int64) {
	entries = s.summary.Top(s.listed)
	if len(entries) < s.listed && s.summary.MaxError().Int() == 0 {
		return entries, 0
	}
	mostUnlisted = math.MaxInt64
	for _, e := range entries {
		if e.Certain { // which means that its low is at least the high of every key left out
			mostUnlisted = min(mostUnlisted, e.Low.Int())
		}
	}
	// Where the counts are nearly all alike, none is certain, and this is the better bound.
	if len(entries) > 0 {
		mostUnlisted = min(mostUnlisted, entries[len(entries)-1].Count.Int()+s.summary.MaxError().Int())
	}
	return entries, mostUnlisted
}

// nameCandidates returns keys among which are all of the top k.
func (p *pass) nameCandidates() (*groupby.Index, error) {
	var entries []core.Entry
	var keys core.Column
	var mostUnlisted int64
	for _, l := range p.lanes {
		listed, most := l.sketch.list()
		entries = append(entries, listed...)
		mostUnlisted = max(mostUnlisted, most)
		if l.sketch.hasNull {
			keys.Append(core.Item{})
		}
	}
	slices.SortFunc(entries, func(a, b core.Entry) int { return b.Low.Compare(a.Low) })
	k := p.Ranking.Rows
	leastOfTop := int64(1) // if there are so few keys, any may be among the top
	if len(entries) >= k {
		leastOfTop = entries[k-1].Low.Int()
	}
	if leastOfTop <= mostUnlisted {
		return nil, leftToSQLite(errNothingStandsOut)
	}
	for _, e := range entries {
		if e.High.Int() >= leastOfTop {
			keys.Append(e.Item)
		}
	}
	candidates := new(groupby.Index)
	candidates.Find(nil, &keys, groupby.Hash(nil, &keys))
	return candidates, nil
}
