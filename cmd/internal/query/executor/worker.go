package executor

import (
	"cmp"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/query/formula"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/groupby"
)

// A product is one batch, ready to be counted.
type product struct {
	columns []core.Column
	scratch formula.Scratch
	parts   []part // by lane, or without GROUP BY one for all lanes
	hashes  []uint32
	err     error
}

// A part is the rows of a batch that pass the filter and belong to one lane.
type part struct {
	rows   []int32
	keys   *core.Column
	hashes []uint32
	// keyOf is empty if keys and hashes have an element for each row. Otherwise it has each row's place in them.
	keyOf []int32
	// weights is nil, or says how many rows each stands for. Every aggregate is then count(*).
	weights *core.Column
	inputs  []input // by aggregate
}

// An input is what one aggregate takes from a part.
type input struct {
	// places lists those of the part's rows that pass the aggregate's own filter. The columns have only those.
	places   []int32
	args     []core.Column // those of constants are empty
	distinct *core.Column
	hashes   []uint32 // of distinct, without GROUP BY
}

func (p *product) MemoryBytes() int { return p.scratch.MemoryBytes() + 8*cap(p.hashes) }

// A worker has a pass's formulas, compiled for its own goroutine.
type worker struct {
	pass      *pass
	evaluator *formula.Evaluator // nil until the first batch
	err       error              // from compiling

	filter     *formula.Condition
	keys       []*term
	aggregates []compiledAggregate
	terms      map[string]*term // by formula, so that one is evaluated once for all its uses
	batch      formula.Batch
	sampler    formula.Sampler
}

type compiledAggregate struct {
	filter   *formula.Condition
	args     []*term // nil for a constant
	distinct *term
}

// A term is a formula with its latest values.
type term struct {
	formula.Formula
	rows   []int32
	values *core.Column
}

func (w *worker) Close() {
	if w.evaluator != nil {
		w.evaluator.Close()
	}
}

func (w *worker) compile() {
	w.evaluator = formula.NewEvaluator(w.pass.types)
	w.terms = map[string]*term{}
	w.filter = w.condition(w.pass.Filter)
	for _, key := range w.pass.Keys {
		w.keys = append(w.keys, w.term(key.Formula))
	}
	for i, a := range w.pass.Aggregates {
		compiled := compiledAggregate{filter: w.condition(a.Filter), args: make([]*term, len(a.Args))}
		for arg, sql := range a.Args {
			switch call := w.pass.calls[i]; {
			case call != nil && call.Function().Params[arg].Role.IsConstant():
			case isSum(a.Name):
				compiled.args[arg] = w.term(formula.AsNumber(sql))
			default:
				compiled.args[arg] = w.term(sql)
			}
		}
		if a.Distinct != nil {
			compiled.distinct = w.term(a.Distinct.Formula)
		}
		w.aggregates = append(w.aggregates, compiled)
	}
}

func (w *worker) term(sql string) *term {
	if w.terms[sql] == nil {
		compiled, err := w.evaluator.Compile(sql)
		w.err = cmp.Or(w.err, err)
		w.terms[sql] = &term{Formula: compiled}
	}
	return w.terms[sql]
}

func (w *worker) condition(sql string) *formula.Condition {
	if sql == "" {
		return nil
	}
	compiled, err := w.evaluator.CompileCondition(sql)
	w.err = cmp.Or(w.err, err)
	return &compiled
}

// Process implements [files.Worker].
func (w *worker) Process(columns []core.Column, codes []columnar.Codes, rows int, spare *product) (made *product) {
	made = spare
	if made == nil {
		made = new(product)
	}
	defer fault.Recover(&made.err)
	if w.evaluator == nil {
		w.compile()
	}
	if w.err != nil {
		made.err = w.err
		return made
	}
	made.columns = append(made.columns[:0], columns...)
	made.scratch.Reset()
	w.batch = formula.Batch{Columns: made.columns, Codes: codes, Rows: rows, Scratch: &made.scratch}
	for _, t := range w.terms {
		t.values = nil
	}
	made.err = w.fill(made)
	return made
}

func (w *worker) fill(made *product) error {
	rows := w.batch.EveryRow()
	places, err := w.passing(w.filter, rows)
	if err != nil {
		return err
	}
	rows = made.scratch.Pick(rows, places)
	if w.pass.isGrouped() {
		if err := w.dealOutByCodes(made, rows); err != nil {
			return err
		}
	} else {
		made.parts = resized(made.parts, 1)
		made.parts[0].rows = rows
	}
	for i := range made.parts {
		if err := w.fillInputs(&made.parts[i]); err != nil {
			return err
		}
	}
	return nil
}

// passing returns the places of the rows that meet a condition, which may be nil.
func (w *worker) passing(condition *formula.Condition, rows []int32) ([]int32, error) {
	if condition == nil || len(rows) == 0 {
		return w.batch.EveryRow()[:len(rows)], nil
	}
	return condition.Passing(&w.batch, rows)
}

func (w *worker) values(t *term, rows []int32) (_ *core.Column, err error) {
	isKnown := t.values != nil && len(rows) == len(t.rows) && (len(rows) == 0 || &rows[0] == &t.rows[0])
	if !isKnown {
		t.rows = rows
		t.values, err = t.Values(&w.batch, rows)
	}
	return t.values, err
}

func (w *worker) foldedValues(t *term, collation formula.Collation, rows []int32) (*core.Column, error) {
	values, err := w.values(t, rows)
	if err != nil {
		return nil, err
	}
	return collation.Fold(values, w.batch.Scratch)
}

// keysOf returns one value for each row, which is equal for two just when they are of one group.
func (w *worker) keysOf(rows []int32) (*core.Column, error) {
	parts := make([]*core.Column, len(w.keys))
	for i, key := range w.keys {
		var err error
		parts[i], err = w.foldedValues(key, w.pass.Keys[i].Collation, rows)
		if err != nil {
			return nil, err
		}
	}
	if len(parts) == 1 {
		return parts[0], nil
	}
	joined, text := w.batch.Scratch.Column(0), w.batch.Scratch.Text()
	joined.Bytes = *text
	groupby.JoinKeys(joined, parts)
	*text = joined.Bytes
	return joined, nil
}

// laneOfHash goes by the high bits, since a table uses the low ones.
func laneOfHash(hash uint32, lanes int) int { return int(uint64(hash) * uint64(lanes) >> 32) }

// dealOut gives each lane the rows whose keys hash to it.
func (w *worker) dealOut(made *product, rows []int32) error {
	keys, err := w.keysOf(rows)
	if err != nil {
		return err
	}
	made.hashes = groupby.Hash(made.hashes, keys)
	lanes := len(w.pass.lanes)
	var lists [mostLanes][]int32
	var lengths [mostLanes]int
	for lane := range lanes {
		lists[lane] = made.scratch.List(len(rows))
	}
	for place, hash := range made.hashes {
		if w.pass.candidates != nil && !w.pass.candidates.Has(keys, place, hash) {
			continue
		}
		lane := uint(laneOfHash(hash, lanes)) % mostLanes
		lists[lane][lengths[lane]] = int32(place)
		lengths[lane]++
	}
	made.parts = resized(made.parts, lanes)
	for lane := range made.parts {
		p, places := &made.parts[lane], lists[lane][:lengths[lane]]
		p.rows = made.scratch.Pick(rows, places)
		p.keyOf, p.weights = nil, nil
		p.keys = made.scratch.Gather(keys, places)
		p.hashes = resized(p.hashes, len(places))
		for i, place := range places {
			p.hashes[i] = made.hashes[place]
		}
	}
	return nil
}

func (w *worker) fillInputs(p *part) (err error) {
	if len(p.rows) == 0 {
		return nil
	}
	p.inputs = resized(p.inputs, len(w.aggregates))
	for i, a := range w.aggregates {
		in := &p.inputs[i]
		in.places, err = w.passing(a.filter, p.rows)
		if err != nil {
			return err
		}
		rows := w.batch.Scratch.Pick(p.rows, in.places)
		in.args = resized(in.args, len(a.args))
		for arg, t := range a.args {
			if t == nil {
				continue
			}
			values, err := w.values(t, rows)
			if err != nil {
				return err
			}
			in.args[arg] = *values
		}
		if a.distinct != nil {
			in.distinct, err = w.foldedValues(a.distinct, w.pass.Aggregates[i].Distinct.Collation, rows)
			if err != nil {
				return err
			}
			if !w.pass.isGrouped() {
				in.hashes = groupby.Hash(in.hashes, in.distinct)
			}
		}
	}
	return nil
}

// resized keeps the elements that a list has had, with their memory. New ones are zero.
func resized[T any](list []T, length int) []T {
	return slices.Grow(list, max(length-len(list), 0))[:length]
}
