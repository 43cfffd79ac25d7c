package executor

import (
	"cmp"
	"iter"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/query/formula"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
)

// A shown is the groups of one lane that SQLite is to be given, with the ranking's value for each.
type shown struct {
	groups []int32
	scores core.Column
}

// prune returns, for each lane, the groups that may be in the statement's result.
func (p *pass) prune() ([][]int32, error) {
	lanes := make([]shown, len(p.lanes))
	if err := p.inEveryLane(func(l *lane) error { return l.score(&lanes[l.number]) }); err != nil {
		return nil, leftToSQLite(err)
	}
	groups := make([][]int32, len(lanes))
	if p.Ranking == nil {
		for i := range lanes {
			groups[i] = lanes[i].groups
		}
		return groups, nil
	}
	for _, r := range p.leaders(lanes) {
		groups[r.lane] = append(groups[r.lane], lanes[r.lane].groups[r.place])
	}
	return groups, nil
}

// score applies HAVING, and evaluates the ranking for the groups that pass.
func (l *lane) score(to *shown) error {
	job := l.pass.Job
	evaluator := formula.NewEvaluator(make([]string, len(job.Aggregates)))
	defer evaluator.Close()
	havingSQL, rankingSQL := cmp.Or(job.Having, "1 = 1"), "0"
	if job.Ranking != nil {
		rankingSQL = job.Ranking.Formula
	}
	aggregates, err := formula.ColumnsOf(havingSQL + " AND " + rankingSQL)
	if err != nil {
		return err
	}
	having, err := evaluator.CompileCondition(havingSQL)
	if err != nil {
		return err
	}
	ranking, err := evaluator.Compile(rankingSQL)
	if err != nil {
		return err
	}

	const groupsAtOnce = 2048
	batch := &formula.Batch{Columns: make([]core.Column, len(job.Aggregates)), Scratch: new(formula.Scratch)}
	for first := 0; first < l.groups(); first += groupsAtOnce {
		batch.Rows = min(groupsAtOnce, l.groups()-first)
		batch.Scratch.Reset()
		if err := l.fillResults(batch, aggregates, first); err != nil {
			return err
		}
		passing, err := having.Passing(batch, batch.EveryRow())
		if err != nil {
			return err
		}
		scores, err := ranking.Values(batch, passing)
		if err != nil {
			return err
		}
		columnar.Append(&to.scores, scores)
		for _, row := range passing {
			to.groups = append(to.groups, int32(first)+row)
		}
	}
	return nil
}

func (l *lane) fillResults(batch *formula.Batch, aggregates []int, firstGroup int) error {
	for _, aggregate := range aggregates {
		column := &batch.Columns[aggregate]
		column.Reset()
		for row := range batch.Rows {
			value, err := l.tallies[aggregate].result(firstGroup + row)
			if err != nil {
				return err
			}
			column.Append(value)
		}
	}
	return nil
}

// A rank is a place among the shown groups of a lane.
type rank struct{ lane, place int32 }

// leaders returns the groups that the ranking puts first, and those that tie with the last of them.
func (p *pass) leaders(lanes []shown) []rank {
	k := p.Ranking.Rows
	all := func(yield func(rank) bool) {
		for lane := range lanes {
			for place := range lanes[lane].groups {
				if !yield(rank{int32(lane), int32(place)}) {
					return
				}
			}
		}
	}
	byScore := func(a, b rank) int {
		if p.Ranking.IsDescending {
			a, b = b, a
		}
		return columnar.Compare(&lanes[a.lane].scores, int(a.place), &lanes[b.lane].scores, int(b.place))
	}
	first := firstOf(all, k, byScore)
	if len(first) < k || k == 0 {
		return first
	}
	var ahead, tied []rank
	for r := range all {
		switch order := byScore(r, first[k-1]); {
		case order < 0:
			ahead = append(ahead, r)
		case order == 0:
			tied = append(tied, r)
		}
	}
	if !p.Ranking.BreaksTiesByKey || len(tied) <= 2*k {
		return append(ahead, tied...)
	}
	byKey := func(a, b rank) int {
		aKeys, bKeys := p.lanes[a.lane].index.Keys(), p.lanes[b.lane].index.Keys()
		return columnar.Compare(aKeys, int(lanes[a.lane].groups[a.place]), bKeys, int(lanes[b.lane].groups[b.place]))
	}
	lowest := firstOf(slices.Values(tied), k, byKey)
	highest := firstOf(slices.Values(tied), k, func(a, b rank) int { return byKey(b, a) })
	return slices.Concat(ahead, lowest, highest)
}

// firstOf returns, in order, the k values that come first.
func firstOf[T any](values iter.Seq[T], k int, compare func(a, b T) int) (first []T) {
	if k == 0 {
		return nil
	}
	isTrimmed := false
	for value := range values {
		if isTrimmed && compare(value, first[k-1]) >= 0 {
			continue
		}
		first = append(first, value)
		if len(first) == 2*k {
			slices.SortFunc(first, compare)
			first = first[:k]
			isTrimmed = true
		}
	}
	slices.SortFunc(first, compare)
	return first[:min(k, len(first))]
}
