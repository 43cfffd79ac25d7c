package topk

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/counters"
	"github.com/freqsql/freqsql/core/internal/datasketches"
	"github.com/freqsql/freqsql/core/internal/statecolumn"
	"github.com/freqsql/freqsql/internal/fault"
)

// FromDataSketches returns the summary that a frequent-items sketch of Apache
// DataSketches holds. A sketch does not name the type of its items, so kind is
// [core.KindInt] for longs or [core.KindText] for strings. Other bytes give
// [core.ErrCorrupt].
//
// The summary has the sketch's capacity and error, and a K that lists all its
// items. A sketch counts no rows, so its total weight stands in for them.
func FromDataSketches(sketch []byte, kind core.Kind) (*Summary, error) {
	decoded, err := datasketches.Decode(sketch, kind)
	if err != nil {
		return nil, err
	}
	config := Config{K: min(decoded.Capacity, core.MaxK), Capacity: min(decoded.Capacity, core.MaxCapacity)}
	s := &Summary{config: config, counted: counters.New(config.Capacity, config.K), rows: decoded.Total}
	if err := s.counters().ReadSketch(decoded); err != nil {
		return nil, err
	}
	return s, nil
}

// ToDataSketches returns the summary as a frequent-items sketch of Apache
// DataSketches, of longs or of strings as its items are. Each item's bounds
// widen to [Summary.MaxError], and stay true.
//
// It gives [core.ErrInvalid] for what a sketch cannot hold: a collation, real
// weights, an item that may weigh less than nothing, or items that are not all
// integers or all UTF-8 text. A summary that has a total but tracks no item
// gives [core.ErrImprecise], since DataSketches would take it for empty.
func (s *Summary) ToDataSketches() ([]byte, error) {
	if s.isZero() {
		return nil, statecolumn.ErrZero
	}
	if s.config.Collation != "" {
		return nil, fault.New(core.ErrInvalid,
			"the state compares text by the collation %s; a sketch compares bytes, so count with a binary collation",
			core.Text(s.config.Collation).Quoted())
	}
	sketch, err := s.counters().Sketch()
	if err != nil {
		return nil, err
	}
	return sketch.Encode()
}
