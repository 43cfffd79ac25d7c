package plan

import (
	"fmt"
	"strings"
)

// A RefusalError says why the server or a table cannot serve a summary. pgsink.RefusalError describes the fields.
type RefusalError struct {
	Reason      string
	Mend        []string
	Advice      string
	Alternative []string
}

// MendPreamble comes between a refusal's reason and the statements that mend it.
const MendPreamble = "; to mend it, run: "

func (e *RefusalError) Error() string {
	if len(e.Mend) == 0 {
		return e.Reason
	}
	text := e.Reason + MendPreamble + strings.Join(e.Mend, " ")
	if e.Advice != "" {
		text += " " + e.Advice
	}
	if len(e.Alternative) > 0 {
		text += ": " + strings.Join(e.Alternative, " ")
	}
	return text
}

// Refuse returns a refusal with the formatted reason.
func Refuse(format string, args ...any) *RefusalError {
	return &RefusalError{Reason: fmt.Sprintf(format, args...)}
}

// MendedBy adds a statement that mends the cause, and returns e.
func (e *RefusalError) MendedBy(format string, args ...any) *RefusalError {
	e.Mend = append(e.Mend, fmt.Sprintf(format, args...)+";")
	return e
}
