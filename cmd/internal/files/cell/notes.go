package cell

import (
	"fmt"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// Notes are remarks for the user, each with its place.
type Notes []string

func (n *Notes) Add(at input.Place, format string, args ...any) {
	*n = append(*n, at.String()+": "+fmt.Sprintf(format, args...))
}
