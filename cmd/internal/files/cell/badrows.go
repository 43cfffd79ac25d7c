package cell

import (
	"strings"
	"unicode/utf8"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// RejectRow deals with a row that cannot be read, as the flags say, and reports whether reading goes on.
// Every format calls it. It is not for a fault of the file as a whole, which ends a batch with StopAt.
func (r *Request) RejectRow(to *Batch, line, lastLine int, why error) (goesOn bool) {
	switch {
	case r.Options.Skips(line):
		return true
	case line == lastLine && r.LeavesOutAsUnended(to, line):
		return true
	case !r.Options.SkipsBadRows():
		to.StopAt(line, input.WithBadRowsAdvice(why))
		return false
	}
	if to.firstFault == "" {
		// The advice that follows is about how to avoid the error.
		to.firstFault = withoutAdvice(why.Error())
	}
	to.Remarks = append(to.Remarks, Remark{skippedRow, line, lastLine})
	return true
}

// LeavesOutAsUnended reports whether a line is the half-written last one of a file, and if so tells the batch.
func (r *Request) LeavesOutAsUnended(to *Batch, line int) bool {
	if !r.Options.LeavesOutUnended || r.Text == nil || !r.Text.IsUnended(line) {
		return false
	}
	if r.Source.Path == input.StdinPath || r.Source.IsPipe() && !r.Options.IsLive {
		return false // its writer has finished
	}
	to.AddRemark(unendedLine, line)
	return true
}

// BadRows returns how many rows the batch has left out, and why the first was, if that is known.
func (b *Batch) BadRows() (count int, firstFault string) {
	for _, r := range b.Remarks {
		if r.Kind == skippedRow || r.Kind == unendedLine {
			count++
		}
	}
	return count, b.firstFault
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

// NextLine serves the formats that have a row on each line. It returns the next line that is text, and
// neither blank nor skipped, or false once the batch is complete.
func (r *Request) NextLine(lines *input.LineReader, to *Batch) (string, bool) {
	for {
		line, err := lines.Next()
		switch {
		case err == nil:
			if !input.IsBlank(line) && !r.Options.Skips(lines.Number) &&
				(!lines.IsLog || !r.LeavesOutAsUnended(to, lines.Number)) {
				return line, true
			}
		case lines.EndedWith(err):
			to.StopAt(lines.Number, err)
			return "", false
		case lines.IsLog && r.keepsLogLine(line):
			line = r.cleanLogLine(line, lines.Number, to)
			if !input.IsBlank(line) {
				return line, true
			}
		case !r.RejectRow(to, lines.Number, lines.Number, err):
			return "", false
		}
	}
}

// keepsLogLine takes a line that has failed the check for text. A NUL within it is a sign of UTF-16.
func (r *Request) keepsLogLine(line string) bool {
	line = strings.TrimLeft(line, "\x00")
	if r.Text.DecodedFrom != "" {
		return r.Text.Check(line) == nil
	}
	return strings.IndexByte(line, 0) < 0
}

// cleanLogLine returns a kept line without its NULs, or nothing if it is skipped, and tells the batch of it.
func (r *Request) cleanLogLine(line string, number int, to *Batch) string {
	if r.Options.Skips(number) {
		return ""
	}
	if line[0] == 0 {
		line = strings.TrimLeft(line, "\x00")
		to.AddRemark(LeadingNULs, number)
	}
	if !utf8.ValidString(line) {
		to.AddRemark(notUTF8, number)
	}
	return line
}
