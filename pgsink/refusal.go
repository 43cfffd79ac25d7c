package pgsink

import (
	"fmt"
	"strings"
)

// A refusalError says why the server or a table cannot serve a summary. pgsink.RefusalError describes the fields.
type refusalError struct {
	Reason      string
	Mend        []string
	Advice      string
	Alternative []string
}

const mendPreamble = "; to mend it, run: "

func (e *refusalError) Error() string {
	if len(e.Mend) == 0 {
		return e.Reason
	}
	text := e.Reason + mendPreamble + strings.Join(e.Mend, " ")
	if e.Advice != "" {
		text += " " + e.Advice
	}
	if len(e.Alternative) > 0 {
		text += ": " + strings.Join(e.Alternative, " ")
	}
	return text
}

func refuse(format string, args ...any) *refusalError {
	return &refusalError{Reason: fmt.Sprintf(format, args...)}
}

func (e *refusalError) mendedBy(format string, args ...any) *refusalError {
	e.Mend = append(e.Mend, fmt.Sprintf(format, args...)+";")
	return e
}
