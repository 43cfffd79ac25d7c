package input

import (
	"errors"
	"io"
	"strings"
)

// ErrBlockEnded says that a block has no more lines, though its source has.
var ErrBlockEnded = errors.New("the block ended")

// A LineReader cuts a block into numbered lines, and checks that each is text.
type LineReader struct {
	TextForm
	Text    string
	end     error // as in a block
	IsClean bool  // the whole block has passed the check
	IsPlain bool
	IsLog   bool
	Start   int // of the line last returned
	Offset  int // of the next line
	Number  int // of the line last asked for
}

func NewLineReader(b Block, form TextForm) LineReader {
	return LineReader{TextForm: form, Text: AsString(b.Text), end: b.End, Number: b.FirstLine - 1}
}

// CheckBlock validates the whole block at once. Lines are checked one by one only if that fails.
// A plain block is known to be ASCII without a NUL.
func (r *LineReader) CheckBlock(isPlain bool) {
	r.IsPlain = isPlain
	r.IsClean = isPlain || r.Check(r.Text) == nil
}

func (r *LineReader) hasMore() bool { return r.Offset < len(r.Text) }

// Next returns a line without its end. After the last it returns ErrBlockEnded, or the block's own end.
// A line that is not text comes with an error, and reading can go on after it.
func (r *LineReader) Next() (string, error) {
	r.Number++
	if !r.hasMore() {
		if r.end == nil {
			return "", ErrBlockEnded
		}
		return "", r.end
	}
	r.Start = r.Offset
	line := r.Text[r.Offset:]
	line = line[:strings.IndexByte(line, r.LineEnd)]
	r.Offset += len(line) + 1
	for len(line) > 0 && (line[len(line)-1] == '\n' || line[len(line)-1] == '\r') {
		line = line[:len(line)-1]
	}
	if r.LineEnd == '\r' {
		line = strings.TrimPrefix(line, "\n")
	}
	var err error
	if !r.IsClean {
		err = r.Check(line)
	}
	// Concatenated files have a byte-order mark at the start of each part.
	return strings.TrimPrefix(line, ByteOrderMark), err
}

// EndedWith tells the errors that come after the last line from those that are about a line.
func (r *LineReader) EndedWith(err error) bool {
	return errors.Is(err, ErrBlockEnded) || r.end != nil && errors.Is(err, r.end)
}

// IsEnd reports whether an error from next only says that no lines are left.
func IsEnd(err error) bool { return errors.Is(err, ErrBlockEnded) || errors.Is(err, io.EOF) }

// NewLogReader is for logs, in which two things are normal that are faults in other files. A log holds
// whatever bytes a client sent, and truncating it under its writer leaves NULs before the next line.
func NewLogReader(b Block, form TextForm) LineReader {
	lines := NewLineReader(b, form)
	lines.IsLog = true
	lines.CheckBlock(false)
	return lines
}
