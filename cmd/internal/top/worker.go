package top

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/query/formula"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/groupby"
	"github.com/freqsql/freqsql/internal/times"
)

// A share is the keys whose hashes have a remainder. The zero share is all of them.
type share struct{ bits, remainder uint32 }

// The panes of --changes.
const (
	newPane = iota
	oldPane
)

// A run is the rows of a batch that belong to one pane of one group.
type run struct {
	group core.Item
	pane  int64
	rows  []int32
	// values has the keys, and then the weight or the member.
	values []core.Column
	nulls  int // rows that have one among those
}

// A product is one batch, ready to be counted.
type product struct {
	columns []core.Column
	scratch formula.Scratch
	runs    []run
	skipped skips
	err     error
}

func (p *product) MemoryBytes() int { return p.scratch.MemoryBytes() }

// A worker has a plan's formulas, compiled for its own goroutine.
type worker struct {
	*plan
	share     share
	evaluator *formula.Evaluator
	compiled  map[string]formula.Formula
	condition formula.Condition
	err       error // from compiling
	batch     formula.Batch
	hashes    []uint32
}

func (p *plan) scan(s share) *files.StagedScan[*product] {
	return files.ScanWith(p.table, p.isRead, nil, func() files.Worker[*product] {
		w := &worker{
			plan:      p,
			share:     s,
			evaluator: formula.NewEvaluator(p.types),
			compiled:  map[string]formula.Formula{},
		}
		if p.filter != "" {
			w.condition, w.err = w.evaluator.CompileCondition(p.filter)
		}
		return w
	})
}

func (w *worker) Close() { w.evaluator.Close() }

// Process implements [files.Worker].
func (w *worker) Process(columns []core.Column, codes []columnar.Codes, rows int, spare *product) (made *product) {
	made = cmp.Or(spare, new(product))
	defer fault.Recover(&made.err)
	made.columns = append(made.columns[:0], columns...)
	made.scratch.Reset()
	made.runs, made.skipped = nil, skips{}
	w.batch = formula.Batch{Columns: made.columns, Codes: codes, Rows: rows, Scratch: &made.scratch}
	made.err = w.err
	if w.err == nil {
		made.err = w.fill(made)
	}
	return made
}

func (w *worker) values(sql string, rows []int32) (*core.Column, error) {
	f, isCompiled := w.compiled[sql]
	if !isCompiled {
		var err error
		f, err = w.evaluator.Compile(sql)
		if err != nil {
			return nil, err
		}
		w.compiled[sql] = f
	}
	values, err := f.Values(&w.batch, rows)
	if err == nil && values.Len() != len(rows) {
		err = errors.New("an expression must have a value for each row, which an aggregate has not")
	}
	return values, err
}

func (w *worker) fill(made *product) (err error) {
	rows := w.batch.EveryRow()
	if w.filter != "" {
		rows, err = w.condition.Passing(&w.batch, rows)
	}
	if err == nil && w.share.bits > 0 {
		rows, err = w.inShare(rows)
	}
	if err != nil || len(rows) == 0 {
		return err
	}
	made.runs, err = w.byPane(rows, &made.skipped)
	if err == nil && w.group != "" {
		made.runs, err = w.byGroup(made.runs)
	}
	for i := 0; i < len(made.runs) && err == nil; i++ {
		err = w.evaluate(&made.runs[i])
	}
	return err
}

func (w *worker) inShare(rows []int32) ([]int32, error) {
	keys, err := w.values(w.keys[0], rows)
	if err != nil {
		return nil, err
	}
	w.hashes = groupby.Hash(w.hashes, keys)
	kept := w.batch.Scratch.List(len(rows))[:0]
	for place, hash := range w.hashes {
		if hash&(1<<w.share.bits-1) == w.share.remainder {
			kept = append(kept, rows[place])
		}
	}
	return kept, nil
}

// byPane leaves out the rows that are outside the span or the window. A row from the future counts as of now.
func (w *worker) byPane(rows []int32, skipped *skips) (runs []run, err error) {
	now := time.Now()
	if w.time == "" {
		return []run{{pane: w.window.PaneAt(now), rows: rows}}, nil
	}
	values, err := w.values(w.time, rows)
	if err != nil {
		return nil, err
	}
	var unixMicro int64
	var unreadable error
	current := -1
	for place, row := range rows {
		if place == 0 || columnar.Compare(values, place, values, place-1) != 0 {
			unixMicro, unreadable = readInstant(values.At(place))
		}
		if unreadable != nil {
			skipped.add(skips{1, unreadable.Error()})
			continue
		}
		pane, isWanted := w.paneOf(unixMicro, now)
		if !isWanted {
			continue
		}
		if current < 0 || runs[current].pane != pane {
			current = slices.IndexFunc(runs, func(r run) bool { return r.pane == pane })
		}
		if current < 0 {
			current = len(runs)
			runs = append(runs, run{pane: pane})
		}
		runs[current].rows = append(runs[current].rows, row)
	}
	return runs, nil
}

func (q *question) paneOf(unixMicro int64, now time.Time) (pane int64, isWanted bool) {
	switch {
	case q.Changes && unixMicro < q.since:
		return oldPane, unixMicro >= 2*q.since-q.until
	case unixMicro < q.since || unixMicro >= q.until:
		return 0, false
	case q.Window == 0:
		return newPane, true
	}
	pane = q.window.PaneOf(min(unixMicro, now.UnixMicro()))
	return pane, pane >= q.window.OldestPane(now)
}

// readInstant takes a number for seconds, or for the first smaller unit in which it is before the year 10000.
func readInstant(value core.Item) (unixMicro int64, err error) {
	if value.Kind() == core.KindNull {
		return 0, errors.New("the time is NULL")
	}
	for _, unit := range []times.Unit{times.Second, times.Millisecond, times.Microsecond, times.Nanosecond} {
		when, failure := times.Parse("the time", value, unit)
		if failure == nil {
			return when.Time().UnixMicro(), nil
		}
		err = cmp.Or(err, failure)
	}
	return 0, err
}

func (w *worker) byGroup(panes []run) (runs []run, err error) {
	for _, pane := range panes {
		keys, err := w.values(w.group, pane.rows)
		if err != nil {
			return nil, err
		}
		var index groupby.Index
		w.hashes = groupby.Hash(w.hashes, keys)
		first := len(runs)
		for place, number := range index.Find(nil, keys, w.hashes) {
			for first+int(number) >= len(runs) {
				runs = append(runs, run{group: index.Keys().At(len(runs) - first), pane: pane.pane})
			}
			r := &runs[first+int(number)]
			r.rows = append(r.rows, pane.rows[place])
		}
	}
	return runs, nil
}

func (w *worker) evaluate(r *run) error {
	hasNull := false
	for _, sql := range append(slices.Clip(w.keys), w.weight, w.member) {
		if sql == "" {
			continue
		}
		values, err := w.values(sql, r.rows)
		if err != nil {
			return err
		}
		r.values = append(r.values, *values)
		hasNull = hasNull || slices.Contains(values.Kinds, core.KindNull)
	}
	for place := 0; hasNull && place < len(r.rows); place++ {
		if slices.ContainsFunc(r.values, func(c core.Column) bool { return c.Kinds[place] == core.KindNull }) {
			r.nulls++
		}
	}
	return nil
}
