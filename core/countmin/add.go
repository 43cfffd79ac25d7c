package countmin

import (
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/statecolumn"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/itemhash"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/weights"
)

// hashRun is how many rows are hashed before any is counted. Kept apart from
// the lookups and their mispredicted branches, the hashes overlap.
const hashRun = 128

// Add counts an item once. NULL is skipped.
func (s *Summary) Add(item core.Item) error { return s.AddWeight(item, core.Integer(1)) }

// AddWeight adds a weight to an item. A negative weight subtracts, which [Conservative] refuses.
func (s *Summary) AddWeight(item core.Item, weight core.Number) error {
	if s.isZero() {
		return statecolumn.ErrZero
	}
	if item.Kind() == core.KindNull {
		s.commit(s.totals, 1, 0)
		return nil
	}
	if err := keyset.CheckLength(len(item.Text())); err != nil {
		return err
	}
	if err := s.checkRoom(); err != nil {
		return err
	}
	totals, err := s.totals.Plus(weight)
	if err != nil {
		return err
	}
	if s.refuses(totals) {
		return cannotSubtract(weight)
	}
	s.addWeighted(itemhash.Of(item), weight)
	s.commit(totals, 1, 1)
	return nil
}

// AddInts counts each integer once.
func (s *Summary) AddInts(items []int64) error { return addSlice(s, items, itemhash.Int) }

// AddStrings counts each text once.
func (s *Summary) AddStrings(items []string) error {
	for _, item := range items {
		if len(item) > core.MaxItemBytes {
			return keyset.CheckLength(len(item))
		}
	}
	return addSlice(s, items, itemhash.Text)
}

func addSlice[T any](s *Summary, items []T, hash func(T) uint64) error {
	if s.isZero() {
		return statecolumn.ErrZero
	}
	if err := s.checkRoom(); err != nil {
		return err
	}
	totals, err := s.totals.PlusOnes(len(items))
	if err != nil {
		return err
	}
	var hashes [hashRun]uint64
	for run := range slices.Chunk(items, hashRun) {
		for i, item := range run {
			hashes[i] = hash(item)
		}
		s.addOnes(hashes[:len(run)])
	}
	s.commit(totals, len(items), len(items))
	return nil
}

// AddColumn adds each weight to the item in its row, or 1 if rowWeights is nil.
// Rows with a NULL are skipped. A weight may be text that holds a number.
func (s *Summary) AddColumn(items, rowWeights *core.Column) error {
	if s.isZero() {
		return statecolumn.ErrZero
	}
	if err := weights.SameLength("weights", rowWeights, items.Len()); err != nil {
		return err
	}
	if err := keyset.CheckColumn(items); err != nil {
		return err
	}
	if err := s.checkRoom(); err != nil {
		return err
	}
	if rowWeights != nil && !allOnes(rowWeights) {
		return s.addWeightedColumn(items, rowWeights)
	}
	counted := items.Len()
	for _, kind := range items.Kinds {
		if kind == core.KindNull {
			counted--
		}
	}
	totals, err := s.totals.PlusOnes(counted)
	if err != nil {
		return err
	}
	var room [hashRun]uint64
	hashes := room[:0]
	for row, kind := range items.Kinds {
		if kind == core.KindNull {
			continue
		}
		hashes = append(hashes, itemhash.At(items, row))
		if len(hashes) == hashRun {
			s.addOnes(hashes)
			hashes = hashes[:0]
		}
	}
	s.addOnes(hashes)
	s.commit(totals, items.Len(), counted)
	return nil
}

// allOnes detects a constant weight of 1, which a query passes when it only wants to give options.
func allOnes(c *core.Column) bool {
	isNotOne := func(w uint64) bool { return w != 1 }
	return keyset.AllOfKind(c.Kinds, core.KindInt) && !slices.ContainsFunc(c.Words, isNotOne)
}

func (s *Summary) addWeightedColumn(items, rowWeights *core.Column) error {
	totals, counted, err := s.totals.PlusColumn(items, rowWeights)
	if err != nil {
		return err
	}
	refused := s.refuses(totals)
	for row, kind := range items.Kinds {
		if kind == core.KindNull || weights.IsNull(rowWeights, row) {
			continue
		}
		weight, _ := weights.At(rowWeights, row) // PlusColumn has read it
		if !refused {
			s.addWeighted(itemhash.At(items, row), weight)
		} else if weight.Float() < 0 {
			return cannotSubtract(weight)
		}
	}
	s.commit(totals, items.Len(), counted)
	return nil
}

func (s *Summary) refuses(totals weights.Totals) bool {
	return s.config.Method == Conservative && totals.Subtracted != 0
}

func cannotSubtract(weight core.Number) error {
	return fault.New(core.ErrInvalid,
		"weight is %v, but method=conservative cannot subtract; want 0 or more, or method=augmented, fcm or cm", weight)
}

func (s *Summary) addWeighted(hash uint64, weight core.Number) {
	if weight.IsFloat() {
		s.makeReal()
	}
	if a := s.arithmetic(); weight.Float() != 0 { // −0 would be taken for a subtraction
		s.shardOf(hash).add(&s.config, a, entry{hash, a.count(weight)})
	}
}

func (s *Summary) addOnes(hashes []uint64) {
	a := s.arithmetic()
	one := a.count(core.Integer(1))
	if len(s.shards) == 1 {
		s.shards[0].addEach(&s.config, a, hashes, one)
		return
	}
	for _, hash := range hashes {
		s.shardOf(hash).add(&s.config, a, entry{hash, one})
	}
}

func (s *Summary) commit(totals weights.Totals, rows, counted int) {
	s.totals = totals
	s.rows = weights.AddRowCounts(s.rows, int64(counted))
	s.skipped = weights.AddRowCounts(s.skipped, int64(rows-counted))
}
