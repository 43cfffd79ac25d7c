package formula

import (
	"bytes"
	"errors"
	"strings"

	"github.com/freqsql/freqsql/core"
)

// A Collation is one of SQLite's ways to compare text.
type Collation int

// The collations.
const (
	Binary Collation = iota
	NoCase
	RightTrim
)

// CollationNamed takes a name in any case.
func CollationNamed(name string) (c Collation, isKnown bool) {
	c, isKnown = map[string]Collation{"binary": Binary, "nocase": NoCase, "rtrim": RightTrim}[strings.ToLower(name)]
	return c, isKnown
}

// Fold returns values that are the same just when the collation finds the given ones equal.
func (c Collation) Fold(values *core.Column, scratch *Scratch) (*core.Column, error) {
	if c == Binary {
		return values, nil
	}
	folded, text := scratch.Column(values.Len()), scratch.Text()
	copy(folded.Kinds, values.Kinds)
	copy(folded.Words, values.Words)
	for row, kind := range values.Kinds {
		if kind < core.KindText {
			continue
		}
		start, value := len(*text), values.BytesAt(row)
		if kind == core.KindText && c == RightTrim {
			value = bytes.TrimRight(value, " ")
		}
		*text = append(*text, value...)
		folded.Words[row] = span(start, len(value))
		if kind != core.KindText || c != NoCase {
			continue
		}
		for i, b := range value {
			if b == 0 {
				return nil, errors.New("NOCASE compares a text only up to its NUL")
			}
			if 'A' <= b && b <= 'Z' {
				(*text)[start+i] = b - 'A' + 'a'
			}
		}
	}
	folded.Bytes = *text
	return folded, nil
}
