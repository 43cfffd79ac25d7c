package files

import (
	"fmt"
)

// notes are remarks for the user, each with its place.
type notes []string

func (n *notes) add(at place, format string, args ...any) {
	*n = append(*n, at.String()+": "+fmt.Sprintf(format, args...))
}
