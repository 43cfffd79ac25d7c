package files

import (
	"errors"
	"io"
	"strings"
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

// newLogReader is for logs, in which two things are normal that are faults in other files. A log holds
// whatever bytes a client sent, and truncating it under its writer leaves NULs before the next line.
func newLogReader(b block, form textForm) lineReader {
	lines := newLineReader(b, form)
	lines.isLog = true
	lines.checkBlock(false)
	return lines
}
