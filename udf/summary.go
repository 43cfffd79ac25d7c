package udf

import (
	"strings"
	"unsafe"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/wire"
)

// A summary is one of core's, as the functions see it.
type summary interface {
	kind() wire.Kind
	add(in batch) error
	// merge is given a summary of the same kind, and leaves it as it is.
	merge(other summary) error
	clone() summary
	// questions lists the options that answer takes.
	questions() []string
	answer(o *options) (listing, error)
	bounds(item core.Item, env Env) (core.Bounds, error)
	// describe returns the members of summary_info after kind and version.
	describe() []member
	info() Info
	// canSubtract reports whether add takes negative weights.
	canSubtract() bool

	Rows() int64
	Skipped() int64
	MemoryBytes() int64
	Reset()
	AppendBinary(dst []byte) ([]byte, error)
}

// A batch has the columns of an aggregate's arguments. Those not given are nil.
type batch struct {
	items          []*core.Column
	weights, times *core.Column
}

// A member is one name and value of a JSON object.
type member struct {
	name  string
	value core.Item
}

func (m member) appendUnlessNull(dst []byte) []byte {
	if m.value.Kind() == core.KindNull {
		return dst
	}
	return m.value.AppendJSON(append(append(append(dst, `,"`...), m.name...), `":`...))
}

func decode(state []byte) (summary, error) {
	kind, err := wire.KindOf(state)
	if err != nil {
		return nil, err
	}
	for _, f := range families {
		if f.kind == kind {
			return f.decode(state)
		}
	}
	return nil, fault.New(core.ErrCorrupt, "the state is of an unknown %v: it is corrupt, or needs a newer freqsql",
		kind)
}

// bytesOf views an item's bytes, which must not be changed.
func bytesOf(it core.Item) []byte { return unsafe.Slice(unsafe.StringData(it.Text()), len(it.Text())) }

// stateBytes accepts text too: some drivers bind a BLOB as text, and a file spells it.
func stateBytes(name string, it core.Item) ([]byte, error) {
	state, wasSpelled := unspelled(it)
	switch {
	case it.Kind() == core.KindBlob || wasSpelled || wire.HasMagic(state):
		return state, nil
	case strings.HasPrefix(it.Text(), "["):
		return nil, fault.New(core.ErrCorrupt,
			"%s is a result, not a state; use the aggregate's _state twin, such as topk_state", name)
	}
	return nil, fault.New(core.ErrCorrupt, "%s is %s; want a BLOB from a _state function such as topk_state",
		name, it.Quoted())
}

// decodeItem gives nil for NULL.
func decodeItem(name string, it core.Item) (summary, error) {
	if it.Kind() == core.KindNull {
		return nil, nil
	}
	state, err := stateBytes(name, it)
	if err != nil {
		return nil, err
	}
	return decode(state)
}

// merged returns the union of two summaries, either of which may be nil. It reuses them.
func merged(into, other summary) (summary, error) {
	switch {
	case into == nil:
		return other, nil
	case other == nil:
		return into, nil
	case into.kind() != other.kind():
		return into, wire.Mismatch("kind", into.kind(), other.kind())
	}
	return into, into.merge(other)
}

// stateOf gives NULL for a summary of no rows.
func stateOf(s summary) (core.Item, error) {
	if s == nil || s.Rows() == 0 {
		return core.Item{}, nil
	}
	state, err := s.AppendBinary(nil)
	return core.Blob(state), err
}
