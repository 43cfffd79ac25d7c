package decay

import (
	"math"
	"slices"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/statecolumn"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/times"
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
	w := wire.Begin(dst, wire.Decayed)
	writeConfig(w, s.config)
	w.Uint(uint64(s.rows))
	w.Uint(uint64(s.skipped))
	if s.rows == 0 {
		return w.Seal()
	}
	writeInstant(w, s.landmark)
	writeInstant(w, s.newest)
	w.Float(s.total)
	w.Float(s.stages.floor)
	w.Size(len(s.set.members))
	for _, id := range slices.SortedFunc(slices.Values(s.set.members), s.set.keys.Compare) {
		w.Item(s.set.keys.Value(id).Item(), s.set.spellings[id])
		w.Float(s.set.counters[id].seen)
		if s.stages.floor != 0 {
			w.Float(s.set.counters[id].prior)
		}
	}
	w.Bool(len(s.stages.cells) > 0)
	for _, cell := range s.stages.cells {
		w.Float(cell)
	}
	return w.Seal()
}

func writeConfig(w *wire.Writer, c Config) {
	w.Size(c.Capacity)
	w.Size(c.K)
	w.Size(c.Width)
	w.Size(c.Depth)
	w.Bool(c.Serial)
	w.Size(slices.Index(times.Units[:], c.unit()))
	w.Float(c.Tau)
	w.Float(c.MinRate)
	w.String(c.Collation)
	w.Bool(!c.At.IsZero())
	if !c.At.IsZero() {
		writeInstant(w, c.at())
	}
}

func writeInstant(w *wire.Writer, t times.Instant) {
	w.Int(t.Seconds)
	w.Uint(uint64(t.Nanos))
}

// Decode returns the summary that a state holds. Any other bytes give
// [core.ErrCorrupt], or [core.ErrMismatch] for a state of another kind.
func Decode(state []byte) (*Summary, error) {
	r, err := wire.Open(state, wire.Decayed)
	if err != nil {
		return nil, err
	}
	config := Config{
		Capacity: r.Size(core.MaxCapacity), K: r.Size(core.MaxK), Width: r.Size(MaxWidth), Depth: r.Size(MaxDepth),
		Serial: r.Bool(),
	}
	config = config.withUnit(times.Units[r.Size(len(times.Units)-1)])
	config.Tau = r.Float()
	config.MinRate = r.Float()
	config.Collation = r.String()
	hasAt := r.Bool()
	if hasAt {
		config.At = readInstant(r).Time()
	}
	s, err := New(config)
	if r.Check(err == nil && s.config == config, "its parameters are out of range") {
		s.rows = r.RowCount()
		s.skipped = r.RowCount()
		if s.rows > 0 {
			s.readCounts(r)
		}
	}
	if err := r.Close(); err != nil {
		return nil, err
	}
	return s, nil
}

// readCounts checks all that later arithmetic relies on, since a checksum is no
// proof of where a state came from.
func (s *Summary) readCounts(r *wire.Reader) {
	s.landmark, s.newest = readInstant(r), readInstant(r)
	isValidAt := s.config.At.IsZero() || checkAt(s.config.at(), s.newest) == nil
	r.Check(!s.landmark.After(s.newest) && isValidAt, "its times are out of order")
	s.total, s.stages.floor = readCount(r, mostStored), readCount(r, mostStored)
	const minEntryBytes = 10
	n := r.Length(minEntryBytes)
	if !r.Check(n <= s.config.Capacity, "it has more items than its capacity") {
		return
	}
	s.set.keys.Grow(n)
	s.set.counters, s.set.members = make([]counter, n+1), make([]keyset.ID, 0, n)
	for id := keyset.ID(1); int(id) <= n && r.OK(); id++ {
		key, spelling := r.Item()
		v, _ := keyset.ValueOf(key)
		s.set.keys.Push(v, core.Item{})
		r.Check(id == 1 || s.set.keys.Compare(id-1, id) < 0, "its items are out of order")
		t := counter{seen: readCount(r, mostStored)}
		if s.stages.floor != 0 {
			t.prior = readCount(r, s.stages.floor)
		}
		r.Check(t.isMember() && t.high() <= mostStored, "an item's bounds are impossible")
		s.set.admit(id, t, spelling)
		s.inherited = max(s.inherited, t.seen)
	}
	s.set.keys.Index()
	hasStages := r.Bool()
	r.Check(!hasStages || s.stages.floor > 0, "it has stages but no threshold")
	if hasStages && r.Has(8*s.config.Width*s.config.Depth) {
		s.stages.build()
		for i := range s.stages.cells {
			s.stages.cells[i] = readCount(r, s.stages.floor)
		}
	}
}

func readInstant(r *wire.Reader) times.Instant {
	t := times.Instant{Seconds: r.Int(), Nanos: int64(r.Uint())}
	if !r.Check(t.Valid(), "a time is out of range") {
		return times.Instant{}
	}
	return t
}

func readCount(r *wire.Reader, most float64) float64 {
	count := r.Float()
	r.Check(!math.Signbit(count) && count <= most, "a count is out of range")
	return count
}

// UnmarshalBinary replaces s with the summary that [Decode] returns.
func (s *Summary) UnmarshalBinary(state []byte) error {
	decoded, err := Decode(state)
	if err == nil {
		*s = *decoded
	}
	return err
}
