package files

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"
)

// errBlockEnded says that a block has no more lines, though its source has.
var errBlockEnded = errors.New("the block ended")

// A lineReader cuts a block into numbered lines, and checks that each is text.
type lineReader struct {
	textForm
	text    string
	end     error // as in a block
	isClean bool  // the whole block has passed the check
	isPlain bool
	isLog   bool
	start   int // of the line last returned
	offset  int // of the next line
	number  int // of the line last asked for
}

func newLineReader(b block, form textForm) lineReader {
	return lineReader{textForm: form, text: asString(b.text), end: b.end, number: b.firstLine - 1}
}

// checkBlock validates the whole block at once. Lines are checked one by one only if that fails.
// A plain block is known to be ASCII without a NUL.
func (r *lineReader) checkBlock(isPlain bool) {
	r.isPlain = isPlain
	r.isClean = isPlain || r.check(r.text) == nil
}

func (r *lineReader) hasMore() bool { return r.offset < len(r.text) }

// next returns a line without its end. After the last it returns errBlockEnded, or the block's own end.
// A line that is not text comes with an error, and reading can go on after it.
func (r *lineReader) next() (string, error) {
	r.number++
	if !r.hasMore() {
		if r.end == nil {
			return "", errBlockEnded
		}
		return "", r.end
	}
	r.start = r.offset
	line := r.text[r.offset:]
	line = line[:strings.IndexByte(line, r.lineEnd)]
	r.offset += len(line) + 1
	for len(line) > 0 && (line[len(line)-1] == '\n' || line[len(line)-1] == '\r') {
		line = line[:len(line)-1]
	}
	if r.lineEnd == '\r' {
		line = strings.TrimPrefix(line, "\n")
	}
	var err error
	if !r.isClean {
		err = r.check(line)
	}
	// Concatenated files have a byte-order mark at the start of each part.
	return strings.TrimPrefix(line, byteOrderMark), err
}

// endedWith tells the errors that come after the last line from those that are about a line.
func (r *lineReader) endedWith(err error) bool {
	return errors.Is(err, errBlockEnded) || r.end != nil && errors.Is(err, r.end)
}

// isEnd reports whether an error from next only says that no lines are left.
func isEnd(err error) bool { return errors.Is(err, errBlockEnded) || errors.Is(err, io.EOF) }

// check refuses a line that shows signs of another encoding, in which 'café' would silently match nothing.
func (f textForm) check(line string) error {
	if line == longLineStandIn {
		return errRecordTooLong
	}
	if at := strings.IndexByte(line, 0); at >= 0 {
		return fmt.Errorf("%q holds a NUL byte; if the file is UTF-16, give --encoding utf-16le, "+
			"or else remove the byte", around(line, at))
	}
	if f.decodedFrom != "" {
		// A decoder puts this character in place of bytes that mean nothing to it.
		if at := strings.Index(line, "\ufffd"); at >= 0 {
			return fmt.Errorf("%q is not %s text; the file is damaged or needs another --encoding", around(line, at), f.decodedFrom)
		}
	} else if !utf8.ValidString(line) {
		return fmt.Errorf("%q is not UTF-8 text; name the file's code page, as in --encoding windows-1252",
			around(line, strings.IndexRune(line, utf8.RuneError)))
	}
	return nil
}

func around(line string, at int) string { return line[max(0, at-20):min(len(line), at+20)] }

func isBlank(s string) bool { return trimSpace(s) == "" }

// trimSpace is strings.TrimSpace with a quick way out that can be inlined.
func trimSpace(s string) string {
	if s != "" && s[0]-'!' < 94 && s[len(s)-1]-'!' < 94 {
		return s
	}
	return strings.TrimSpace(s)
}

// readPlainLines reads each line that is not blank as a row of one text column.
func readPlainLines(s *stream, b block, to *batch) {
	lines := newLogReader(b, s.form)
	for {
		line, ok := s.nextLine(&lines, to)
		if !ok {
			return
		}
		to.lines = append(to.lines, lines.number)
		for slot, position := range s.header.positions {
			if position == noPosition {
				to.columns[slot].add("", absent)
			} else {
				to.columns[slot].add(line, verbatim)
			}
		}
	}
}
