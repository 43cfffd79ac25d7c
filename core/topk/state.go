package topk

import (
	"sync"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/statecolumn"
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
	w := wire.Begin(dst, wire.TopK)
	if s.config.MatchedDeletes {
		w.UseVersion2()
	}
	w.Size(s.config.Capacity)
	w.Size(s.config.K)
	w.Float(s.config.Phi)
	w.String(s.config.Collation)
	w.Uint(uint64(s.Rows()))
	w.Uint(uint64(s.skipped))
	s.counters().Write(w)
	return w.Seal()
}

// Decode returns the summary that a state holds. Any other bytes give
// [core.ErrCorrupt], or [core.ErrMismatch] for a state of another kind.
func Decode(state []byte) (*Summary, error) {
	s := new(Summary)
	if err := s.read(state); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Summary) read(state []byte) error {
	r, err := wire.Open(state, wire.TopK)
	if err != nil {
		return err
	}
	config := Config{Capacity: r.Size(core.MaxCapacity), K: r.Size(core.MaxK), Phi: r.Float(), Collation: r.String()}
	config.MatchedDeletes = wire.VersionOf(state) == wire.Version2
	s.config, err = config.resolved()
	if r.Check(err == nil && config.Capacity > 0, "its parameters are out of range") {
		s.Reset()
		s.rows = r.RowCount()
		s.skipped = r.RowCount()
		s.counters().Renew(config.Capacity, config.K)
		if config.MatchedDeletes {
			s.counted = config.newCounters()
		}
		s.counters().Read(r)
	}
	return r.Close()
}

var decoded = sync.Pool{New: func() any { return new(Summary) }}

// MergeState is [Decode] and then [Summary.Merge], with fewer allocations.
func (s *Summary) MergeState(state []byte) error {
	other := decoded.Get().(*Summary)
	defer decoded.Put(other)
	if err := other.read(state); err != nil {
		return err
	}
	return s.Merge(other)
}

// UnmarshalBinary replaces s with the summary that [Decode] returns.
func (s *Summary) UnmarshalBinary(state []byte) error {
	decoded, err := Decode(state)
	if err == nil {
		*s = *decoded
	}
	return err
}
