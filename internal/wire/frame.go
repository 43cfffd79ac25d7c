// Package wire reads and writes the parts that all states share: the frame of
// magic number, version, kind and checksum, and the encodings of numbers and
// items. docs/internals/state-format.md gives the format to the byte.
package wire

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
)

// The versions of the format. A state is written in the first that can hold it, so that older releases read it too.
const (
	Version = 1
	// Version2 has the kind Distinct, and the kinds TopK and Hierarchy where their deletes are matched.
	Version2 = 2
)

// Magic starts every state.
const Magic = "FRQS"

const (
	headerBytes  = len(Magic) + 2
	trailerBytes = 4
)

// Kind tells which summary a state holds.
type Kind uint8

// The kinds of state.
const (
	TopK Kind = iota + 1
	Hierarchy
	CountMin
	Decayed
	Distinct
)

func (k Kind) String() string {
	switch k {
	case TopK:
		return "topk"
	case Hierarchy:
		return "hhh_prefix"
	case CountMin:
		return "cm"
	case Decayed:
		return "decayed_freq"
	case Distinct:
		return "topk_distinct"
	}
	return fmt.Sprintf("kind %d", uint8(k))
}

func (k Kind) isIn(version int) bool {
	if version == Version {
		return k != Distinct
	}
	return k != CountMin && k != Decayed
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// HasMagic reports whether data starts as a state does.
func HasMagic(data []byte) bool { return len(data) >= len(Magic) && string(data[:len(Magic)]) == Magic }

// KindOf reads the header of a state.
func KindOf(state []byte) (Kind, error) {
	switch {
	case len(state) > core.MaxStateBytes:
		return 0, tooLarge(len(state))
	case !HasMagic(state):
		return 0, fault.New(core.ErrCorrupt,
			"not a state: it does not start with %q; make one with a _state function such as topk_state", Magic)
	case len(state) < headerBytes+trailerBytes:
		return 0, fault.New(core.ErrCorrupt, "corrupt state: cut short at %d bytes", len(state))
	case VersionOf(state) != Version && VersionOf(state) != Version2:
		return 0, fault.New(core.ErrCorrupt,
			"the state has format version %d and this release reads up to version %d: it is corrupt, "+
				"or needs a newer freqsql",
			VersionOf(state), Version2)
	}
	return Kind(state[len(Magic)+1]), nil
}

// Open checks a state's frame and returns a reader of its body.
func Open(state []byte, want Kind) (*Reader, error) {
	kind, err := KindOf(state)
	if err != nil {
		return nil, err
	}
	end := len(state) - trailerBytes
	if crc32.Checksum(state[:end], castagnoli) != binary.LittleEndian.Uint32(state[end:]) {
		return nil, fault.New(core.ErrCorrupt,
			"corrupt state: its %d bytes do not match their checksum, so it was cut short or changed", len(state))
	}
	if kind != want {
		return nil, Mismatch("kind", want, kind)
	}
	if !kind.isIn(VersionOf(state)) {
		return nil, fault.New(core.ErrCorrupt,
			"the state has format version %d, which has no %v: it is corrupt, or needs a newer freqsql",
			VersionOf(state), kind)
	}
	return &Reader{rest: state[headerBytes:end]}, nil
}

// Begin starts a state at the end of dst.
func Begin(dst []byte, kind Kind) *Writer {
	return &Writer{start: len(dst), data: append(append(dst, Magic...), Version, byte(kind))}
}

// UseVersion2 marks the state as one that the first version cannot hold.
func (w *Writer) UseVersion2() { w.data[w.start+len(Magic)] = Version2 }

// Seal appends the checksum and returns dst with the state.
func (w *Writer) Seal() ([]byte, error) {
	state := w.data[w.start:]
	if size := len(state) + trailerBytes; size > core.MaxStateBytes {
		return nil, tooLarge(size)
	}
	return binary.LittleEndian.AppendUint32(w.data, crc32.Checksum(state, castagnoli)), nil
}

func tooLarge(size int) error {
	return fault.New(core.ErrLimit, "a state of %d bytes is over the limit of %d; lower its capacity or width",
		size, core.MaxStateBytes)
}

// Mismatch is the error for two states that differ in what must be equal.
func Mismatch[T any](what string, a, b T) error {
	return fault.New(core.ErrMismatch, "states differ in %s: %v and %v; only states with the same %s merge",
		what, a, b, what)
}

// SameCollation returns the error for two collations that differ.
func SameCollation(a, b string) error {
	if a == b {
		return nil
	}
	name := func(collation string) string {
		if collation == "" {
			return "binary"
		}
		return core.Text(collation).Quoted()
	}
	return Mismatch("collation", name(a), name(b))
}

// VersionOf returns the format version of a state that [KindOf] accepts.
func VersionOf(state []byte) int { return int(state[len(Magic)]) }
