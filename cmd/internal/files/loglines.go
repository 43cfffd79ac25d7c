package files

import (
	"bufio"
	"io"
	"strings"
	"unicode/utf8"
)

// newLogReader is for logs, in which two things are normal that are faults in other files. A log holds
// whatever bytes a client sent, and truncating it under its writer leaves NULs before the next line.
func newLogReader(b block, form textForm) lineReader {
	lines := newLineReader(b, form)
	lines.isLog = true
	lines.checkBlock(false)
	return lines
}

// keepsLogLine takes a line that has failed the check for text. A NUL within it is a sign of UTF-16.
func (s *stream) keepsLogLine(line string) bool {
	line = strings.TrimLeft(line, "\x00")
	if s.form.decodedFrom != "" {
		return s.form.check(line) == nil
	}
	return strings.IndexByte(line, 0) < 0
}

// mendLogLine returns a kept line without its NULs, or nothing if it is skipped, and tells the batch of it.
func (s *stream) mendLogLine(line string, number int, to *batch) string {
	if s.options.skips(number) {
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

// skipHole passes the NULs that a file starts with after it was truncated under its writer. They may be
// far more than a row can hold, and would hide the format. A pipe keeps them, since it might send nothing else.
func (s *stream) skipHole(content io.Reader, to *batch) (io.Reader, error) {
	const leastHole = "\x00\x00\x00\x00" // text in UTF-32 starts with up to three
	if s.source.pipe != nil || s.options.encoding != "" {
		return content, nil
	}
	buffered := bufio.NewReader(content)
	start, err := peek(buffered, len(leastHole))
	if err != nil || start != leastHole {
		return buffered, err
	}
	to.addRemark(leadingNULs, 1)
	for {
		start, err := peek(buffered, buffered.Size())
		if err != nil {
			return nil, err
		}
		nuls := len(start) - len(strings.TrimLeft(start, "\x00"))
		if _, err := buffered.Discard(nuls); err != nil || nuls < buffered.Size() {
			return buffered, err
		}
	}
}
