// Package fault makes errors that answer errors.Is for a kind of failure
// without repeating that kind's text in their message.
package fault

import "fmt"

type fault struct {
	kind    error
	message string
}

func (f *fault) Error() string { return f.message }
func (f *fault) Unwrap() error { return f.kind }

// New returns an error of the given kind.
func New(kind error, format string, args ...any) error {
	return &fault{kind, fmt.Sprintf(format, args...)}
}
