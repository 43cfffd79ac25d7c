package infer

import (
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// A firstValue is the first value of some kind in a column, kept for a message.
type firstValue struct {
	input.Place
	value string
}

func (w *firstValue) seen() bool { return w.Source != nil }

func (w *firstValue) see(at input.Place, value string) {
	if w.Source == nil {
		*w = firstValue{at, strings.Clone(value[:min(len(value), 200)])}
	}
}
