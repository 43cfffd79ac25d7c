package executor

import (
	"context"
	"runtime"

	"github.com/freqsql/freqsql/cmd/internal/query/filetable"
	"github.com/freqsql/freqsql/cmd/internal/query/formula"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
	"github.com/freqsql/freqsql/internal/groupby"
	"github.com/freqsql/freqsql/internal/skipped"
	"github.com/freqsql/freqsql/udf"
)

// Groups is a job's answer, as a source of a table. It has a row for each group, with the job's kept columns
// under their names in formulas, and the results of the group's aggregates. It has no rows until [Groups.Count].
type Groups struct {
	Job
	counted   *pass
	shown     [][]int32 // by lane
	collector frugalCollector
}

// Close must follow [Groups.Count], once the groups have been read.
func (g *Groups) Close() { g.collector.stop() }

// Count reads the table. An error is the table's, or else an [ErrLeftToSQLite].
func (g *Groups) Count(ctx context.Context) error {
	p, err := g.countOnce(ctx, nil)
	if err == nil && p.lanes[0].sketch != nil {
		var candidates *groupby.Index
		candidates, err = p.nameCandidates()
		if err == nil {
			p, err = g.countOnce(ctx, candidates)
		}
	}
	if err != nil {
		return err
	}
	g.shown = [][]int32{{0}}
	if p.isGrouped() {
		g.shown, err = p.prune()
	}
	g.counted = p
	return err
}

func (g *Groups) countOnce(ctx context.Context, candidates *groupby.Index) (*pass, error) {
	p, err := newPass(&g.Job, candidates)
	if err != nil {
		return nil, err
	}
	return p, p.read(ctx, &g.collector, func() error {
		if !p.canNameCandidates() {
			return errOverBudget
		}
		defer runtime.GC() // or the heap would grow to twice the size of the groups before they are freed
		return p.inEveryLane((*lane).startSketch)
	})
}

// Len returns the number of rows.
func (g *Groups) Len() (rows int) {
	for _, groups := range g.shown {
		rows += len(groups)
	}
	return rows
}

// TallySkipped adds the rows that invalid=skip has left out.
func (g *Groups) TallySkipped(to *skipped.Tally) {
	for _, l := range g.counted.lanes {
		for _, t := range l.tallies {
			if d, isDistinct := t.(*distinct); isDistinct {
				t = d.tally
			}
			if s, isSummary := t.(*summaries); isSummary && s.call.Function().Verbatim {
				to.Add(s.call.Function().Name, s.skipped())
			}
		}
	}
}

// Columns implements [filetable.Source].
func (g *Groups) Columns() []filetable.Column {
	var columns []filetable.Column
	for _, column := range g.Kept {
		columns = append(columns, filetable.Column{
			Name: formula.ColumnName(column), Type: g.Table.Columns[column].Type.String(),
		})
	}
	if columns == nil {
		return []filetable.Column{{Name: "unused"}} // a table must have one
	}
	return columns
}

// Open implements [filetable.Source]. A rowid is a group's number times mostLanes, plus its lane's.
func (g *Groups) Open(func(column int) bool) filetable.Rows {
	batches := make([]filetable.Batch, len(g.shown))
	for number, groups := range g.shown {
		b := &batches[number]
		b.Columns = make([]core.Column, len(g.Kept))
		for i := range b.Columns {
			columnar.Gather(&b.Columns[i], g.counted.lanes[number].keptValues(i), groups)
		}
		for _, group := range groups {
			b.Rowids = append(b.Rowids, uint64(group)*mostLanes+uint64(number))
		}
	}
	return filetable.Batches(batches...)
}

// Result implements [filetable.Results].
func (g *Groups) Result(aggregate int, rowid uint64) (value core.Item, isJSON bool, err error) {
	p := g.counted
	number, group := int(rowid%mostLanes), int(rowid/mostLanes)
	if !p.isGrouped() {
		number = p.laneOf[aggregate]
	}
	if number == everyLane {
		return p.sumOfLanes(aggregate), false, nil
	}
	value, err = p.lanes[number].tallies[aggregate].result(group)
	call := p.calls[aggregate]
	return value, call != nil && call.Function().Result == udf.JSON, err
}

func (p *pass) sumOfLanes(aggregate int) core.Item {
	var sum int64
	for _, l := range p.lanes {
		count, _ := l.tallies[aggregate].result(0) // counting cannot fail
		sum += count.Int()
	}
	return core.Int(sum)
}
