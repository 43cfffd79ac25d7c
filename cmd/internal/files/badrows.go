package files

import (
	"errors"
	"fmt"
	"strings"
)

// The values of --bad-rows.
const (
	badRowsError = "error"
	badRowsSkip  = "skip"
	badRowsPad   = "pad"
)

var errRepeatsHeader = errors.New("the row repeats the header")

func (o *Options) skipsBadRows() bool { return o.badRows == badRowsSkip || o.badRows == badRowsPad }

// mayLeaveOut reports whether the flags let reading go on past a bad row that starts on a line.
func (o *Options) mayLeaveOut(line int) bool { return o.skipsBadRows() || o.skips(line) }

func withBadRowsAdvice(err error) error {
	return fmt.Errorf("%w; --bad-rows skip leaves out all such rows", err)
}

// rejectRow deals with a row that cannot be read, as the flags say, and reports whether reading goes on.
// Every format calls it. It is not for a fault of the file as a whole, which ends a batch with stopAt.
func (s *stream) rejectRow(to *batch, line, lastLine int, why error) (goesOn bool) {
	switch {
	case s.options.skips(line):
		return true
	case !s.options.skipsBadRows():
		to.stopAt(line, withBadRowsAdvice(why))
		return false
	}
	if to.firstFault == "" {
		// The advice that follows is about how to avoid the error.
		to.firstFault = withoutAdvice(why.Error())
	}
	to.remarks = append(to.remarks, remark{skippedRow, line, lastLine})
	return true
}

// withoutAdvice cuts a message at its first semicolon that is not part of a quoted value.
func withoutAdvice(message string) string {
	isQuoted := false
	for i := 0; i < len(message); i++ {
		switch {
		case message[i] == '\\':
			i++
		case message[i] == '"':
			isQuoted = !isQuoted
		case !isQuoted && strings.HasPrefix(message[i:], "; "):
			return message[:i]
		}
	}
	return message
}

// nextLine serves the formats that have a row on each line. It returns the next line that is text, and
// neither blank nor skipped, or false once the batch is complete.
func (s *stream) nextLine(lines *lineReader, to *batch) (string, bool) {
	for {
		line, err := lines.next()
		switch {
		case err == nil:
			if !isBlank(line) && !s.options.skips(lines.number) {
				return line, true
			}
		case lines.endedWith(err):
			to.stopAt(lines.number, err)
			return "", false
		case lines.isLog && s.keepsLogLine(line):
			line = s.mendLogLine(line, lines.number, to)
			if !isBlank(line) {
				return line, true
			}
		case !s.rejectRow(to, lines.number, lines.number, err):
			return "", false
		}
	}
}
