package distinct

import (
	"math/bits"
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/statecolumn"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/wire"
)

// MarshalBinary returns the summary's state: the same bytes on every platform,
// which every later release reads.
func (s *Summary) MarshalBinary() ([]byte, error) { return s.AppendBinary(nil) }

// AppendBinary appends the summary's state to dst.
func (s *Summary) AppendBinary(dst []byte) ([]byte, error) {
	if s.isZero() {
		return nil, statecolumn.ErrZero
	}
	w := wire.Begin(dst, wire.Distinct)
	w.UseVersion2()
	w.Size(s.config.Capacity)
	w.Size(s.config.K)
	w.String(s.config.Collation)
	w.String(s.config.MemberCollation)
	w.Uint(uint64(s.rows))
	w.Uint(uint64(s.skipped))
	w.Bool(s.pairs != nil)
	if s.pairs != nil {
		w.Uint(s.threshold)
		w.String(string(s.pairs.registers))
	}
	w.Size(s.keys.Len())
	for _, id := range s.keys.Sorted() {
		w.Item(s.keys.Value(id).Item(), s.keys.Spelling(id))
		s.items[id].write(w)
	}
	return w.Seal()
}

func (it *item) write(w *wire.Writer) {
	w.Uint(uint64(it.missed))
	w.Size(it.size)
	for _, hash := range slices.Sorted(it.hashes()) {
		w.Word(hash)
	}
	if it.sketch != nil {
		w.Word(it.least)
		w.String(string(it.sketch.registers))
	}
}

// Decode returns the summary that a state holds. Any other bytes give
// [core.ErrCorrupt], or [core.ErrMismatch] for a state of another kind.
func Decode(state []byte) (*Summary, error) {
	r, err := wire.Open(state, wire.Distinct)
	if err != nil {
		return nil, err
	}
	config := Config{
		Capacity: r.Size(core.MaxCapacity), K: r.Size(core.MaxK), Collation: r.String(), MemberCollation: r.String(),
	}
	s, err := New(config)
	if r.Check(err == nil && config.Capacity > 0, "its parameters are out of range") {
		s.read(r)
	}
	if err := r.Close(); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Summary) read(r *wire.Reader) {
	s.rows = r.RowCount()
	s.skipped = r.RowCount()
	isInexact := r.Bool()
	if isInexact {
		s.threshold = r.Uint()
		r.Check(s.threshold <= noThreshold, "its threshold is out of range")
		s.pairs = readSketch(r, pairsBits, pairsBits)
	}
	const minItemBytes = 12
	n := r.Length(minItemBytes)
	r.Check(n <= 2*s.config.Capacity+s.rowsPerCheck(), "it has more items than its capacity")
	for id := keyset.ID(1); int(id) <= n && r.OK(); id++ {
		key, spelling := r.Item()
		v, _ := keyset.ValueOf(key)
		s.keys.Push(v, spelling)
		r.Check(id == 1 || s.keys.Compare(id-1, id) < 0, "its items are out of order")
		s.admitNewKeys()
		it := &s.items[id]
		it.read(r)
		r.Check(isInexact || it.sketch == nil && it.missed == 0, "an item is less exact than its summary")
		s.setBytes += it.bytes()
	}
	s.keys.Index()
}

func (it *item) read(r *wire.Reader) {
	it.missed = r.RowCount()
	r.Check(it.missed <= mostCount, "an item's bounds are impossible")
	size := r.Length(8)
	if size == 0 {
		it.least = r.Word()
		r.Check(it.least != 0, "an item has no member")
		it.sketch = readSketch(r, otherBits, leaderBits)
		return
	}
	if size > 1 {
		it.resize(slotsFor(size))
	}
	var last uint64
	for range size {
		hash := r.Word()
		if !r.Check(hash > last, "an item's members are out of order") {
			return
		}
		it.add(hash)
		last = hash
	}
}

// readSketch returns nil after a fault.
func readSketch(r *wire.Reader, leastBits, mostBits int) *sketch {
	registers := []byte(r.String())
	width := bits.TrailingZeros(uint(len(registers)))
	hasWidth := width >= leastBits && width <= mostBits && len(registers) == 1<<width
	if !r.Check(hasWidth && slices.Max(registers) <= mostRank, "a sketch is malformed") {
		return nil
	}
	s := newSketch(width)
	s.merge(&sketch{registers: registers})
	return s
}

// UnmarshalBinary replaces s with the summary that [Decode] returns.
func (s *Summary) UnmarshalBinary(state []byte) error {
	decoded, err := Decode(state)
	if err == nil {
		*s = *decoded
	}
	return err
}
