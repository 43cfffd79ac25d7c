package files

import "strings"

// A firstValue is the first value of some kind in a column, kept for a message.
type firstValue struct {
	place
	value string
}

func (w *firstValue) seen() bool { return w.source != nil }

func (w *firstValue) see(at place, value string) {
	if w.source == nil {
		*w = firstValue{at, strings.Clone(value[:min(len(value), 200)])}
	}
}
