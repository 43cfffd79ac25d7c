// Package statecolumn moves a summary's state between Go and a column, for every kind of summary.
package statecolumn

import (
	"bytes"
	"database/sql/driver"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/wire"
)

// summary is a pointer to the summary type S.
type summary[S any] interface {
	*S
	Rows() int64
	Reset()
	MarshalBinary() ([]byte, error)
	UnmarshalBinary(state []byte) error
}

// ErrZero is the error for counting in, or encoding, a zero summary.
var ErrZero = fault.New(core.ErrInvalid,
	"the summary has no config; make it with New, or give it a state with Scan or Merge")

// Scan replaces s with the state in a column, or empties it for NULL.
func Scan[S any, P summary[S]](s P, kind wire.Kind, column any) error {
	if s == nil {
		return fault.New(core.ErrInvalid, "cannot scan into a nil %T; pass the address of a variable", s)
	}
	var state []byte
	switch v := column.(type) {
	case nil:
		s.Reset()
		return nil
	case []byte:
		state = v
	case string: // some drivers give a BLOB as text
		state = []byte(v)
	default:
		return fault.New(core.ErrCorrupt, "the column is of type %T; want a BLOB from %v_state", column, kind)
	}
	if bytes.HasPrefix(state, []byte("[")) {
		return fault.New(core.ErrCorrupt,
			"the column is a result, not a state; scan it into a core.Result, or use %v_state", kind)
	}
	found, err := wire.KindOf(state)
	if err != nil {
		return err
	}
	if found != kind {
		if _, err := wire.Open(state, found); err != nil { // the kind may differ only through damage
			return err
		}
		return fault.New(core.ErrMismatch, "the column holds a %v state, and a %T takes that of %v_state",
			found, s, kind)
	}
	return s.UnmarshalBinary(state)
}

// Value gives NULL for no rows, as the _state functions do.
func Value[S any, P summary[S]](s P) (driver.Value, error) {
	if s == nil || s.Rows() == 0 {
		return nil, nil
	}
	return s.MarshalBinary()
}
