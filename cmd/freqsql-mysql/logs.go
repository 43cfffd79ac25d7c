package main

import (
	"bytes"
	"fmt"
	"io"
	"log"
	"strings"

	"github.com/sirupsen/logrus"

	"github.com/freqsql/freqsql/cmd/internal/output/render"
)

// quietEngineLogs keeps only the reports of faults from the engine's two process-wide logs. The
// rest is connections coming and going, and errors that the client was already told of.
func quietEngineLogs(out io.Writer) {
	log.SetFlags(0)
	log.SetOutput(faultLog{out})
	logrus.SetLevel(logrus.ErrorLevel)
	logrus.SetFormatter(messageOnly{})
	logrus.SetOutput(faultLog{out})
}

// A faultLog takes one entry per Write, and prints those about a panic, escaped onto one line.
type faultLog struct{ out io.Writer }

func (l faultLog) Write(entry []byte) (int, error) {
	if bytes.Contains(entry, []byte("caught panic")) || bytes.Contains(entry, []byte("panic recovered")) {
		fmt.Fprintln(l.out, "freqsql-mysql:", render.Escape(strings.TrimSpace(string(entry))))
	}
	return len(entry), nil
}

// messageOnly leaves out an entry's fields: they hold the query, which may hold a password.
type messageOnly struct{}

func (messageOnly) Format(entry *logrus.Entry) ([]byte, error) { return []byte(entry.Message), nil }
