package files

import (
	"strings"
	"unicode/utf8"
)

// rejectRow deals with a row that cannot be read, as the flags say, and reports whether reading goes on.
// Every format calls it. It is not for a fault of the file as a whole, which ends a batch with stopAt.
func (r *request) rejectRow(to *batch, line, lastLine int, why error) (goesOn bool) {
	switch {
	case r.options.skips(line):
		return true
	case !r.options.skipsBadRows():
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
func (r *request) nextLine(lines *lineReader, to *batch) (string, bool) {
	for {
		line, err := lines.next()
		switch {
		case err == nil:
			if !isBlank(line) && !r.options.skips(lines.number) {
				return line, true
			}
		case lines.endedWith(err):
			to.stopAt(lines.number, err)
			return "", false
		case lines.isLog && r.keepsLogLine(line):
			line = r.mendLogLine(line, lines.number, to)
			if !isBlank(line) {
				return line, true
			}
		case !r.rejectRow(to, lines.number, lines.number, err):
			return "", false
		}
	}
}

// keepsLogLine takes a line that has failed the check for text. A NUL within it is a sign of UTF-16.
func (r *request) keepsLogLine(line string) bool {
	line = strings.TrimLeft(line, "\x00")
	if r.text.decodedFrom != "" {
		return r.text.check(line) == nil
	}
	return strings.IndexByte(line, 0) < 0
}

// mendLogLine returns a kept line without its NULs, or nothing if it is skipped, and tells the batch of it.
func (r *request) mendLogLine(line string, number int, to *batch) string {
	if r.options.skips(number) {
		return ""
	}
	if line[0] == 0 {
		line = strings.TrimLeft(line, "\x00")
		to.addRemark(leadingNULs, number)
	}
	if !utf8.ValidString(line) {
		to.addRemark(notUTF8, number)
	}
	return line
}
