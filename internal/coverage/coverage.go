// Package coverage carries what a ranking covers from a function to the command that prints it for people.
//
// SQL hands a result over as text, and only that text stays with its row through sorting and subqueries.
// So while the command asks for it, each result ends in white space that spells its coverage. It is still the
// same JSON. The command asks only if the statement does nothing with a result that could tell the difference.
package coverage

import (
	"encoding/binary"
	"strings"
	"sync/atomic"
)

// A Coverage says what a result's counts are of.
type Coverage struct {
	Total, MaxError float64
	// Rows were counted, and Skipped were not. Of those, Invalid had no NULL.
	Rows, Skipped, Invalid int64
	// Capacity is 0 if it is no option of the function.
	Capacity int64
	// IsProbable says that the bounds are not certain.
	IsProbable bool
	// IsStored says that the result is of a state, whose capacity was chosen when it was made.
	IsStored bool
}

var askers atomic.Int32

// Ask has every result of the process carry its coverage, until stop is called.
func Ask() (stop func()) {
	askers.Add(1)
	return func() { askers.Add(-1) }
}

// IsAsked reports whether a result is to carry its coverage.
func IsAsked() bool { return askers.Load() > 0 }

// digits are the white space of JSON. Each stands for two bits.
const digits = " \t\n\r"

const digitsPerByte = 4

// Append adds the coverage to the end of a result.
func (c Coverage) Append(result []byte) []byte {
	encoded, _ := binary.Append(nil, binary.LittleEndian, c) // it has a fixed size
	for _, b := range encoded {
		for place := range digitsPerByte {
			result = append(result, digits[b>>(2*place)&3])
		}
	}
	return result
}

// Of returns nil for a result that carries none.
func Of(result string) *Coverage {
	c := new(Coverage)
	spelled := result[len(strings.TrimRight(result, digits)):]
	if len(spelled) != digitsPerByte*binary.Size(c) {
		return nil
	}
	encoded := make([]byte, binary.Size(c))
	for i := range len(spelled) {
		encoded[i/digitsPerByte] |= byte(strings.IndexByte(digits, spelled[i])) << (2 * (i % digitsPerByte))
	}
	_, _ = binary.Decode(encoded, binary.LittleEndian, c) // it has the right size
	return c
}
