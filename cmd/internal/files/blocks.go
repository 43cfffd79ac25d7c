package files

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	// maxRecordBytes keeps a quote that is never closed from pulling the rest of a file into memory.
	maxRecordBytes = 64 << 20
	// sampleBytes is how much of a file's start decides its layout.
	sampleBytes = 128 << 10
	// blockBytes is small enough for a block to stay in its core's cache from reading to parsing.
	blockBytes = 256 << 10
)

var errRecordTooLong = fmt.Errorf("the row is longer than %d MiB", maxRecordBytes>>20)

// longLineStandIn takes the place of a line that is too long to hold. Its NULs keep it from passing for text.
const longLineStandIn = "\x00a line that is too long\x00"

// A block is some whole lines of a source, each with its line end, unless its format cuts it elsewhere.
type block struct {
	text      []byte
	firstLine int
	lineCount int
	// end is nil if more blocks follow, io.EOF after the last, or why the next line cannot be read.
	end error
}

// from returns the lines of a block from one on.
func (b block) from(start rowStart) block {
	return block{text: b.text[start.offset:], firstLine: start.line, lineCount: b.firstLine + b.lineCount - start.line, end: b.end}
}

// joinBlocks puts the lines that were left of one block before the next.
func joinBlocks(rest, next block) block {
	return block{text: append(rest.text, next.text...), firstLine: rest.firstLine, lineCount: rest.lineCount + next.lineCount, end: next.end}
}

// A rowStart is an offset in a block, and the number of the line that starts there.
type rowStart struct{ offset, line int }

// A textForm is how a source writes its lines.
type textForm struct {
	lineEnd     byte
	decodedFrom string // empty for UTF-8
}

// A blockReader cuts UTF-8 text into blocks. It knows nothing of quotes, so a row may go on in the next block.
type blockReader struct {
	textForm
	text      io.Reader
	mostBytes int    // one more than the text has, or 0 if that is unknown
	sample    string // whole lines from the start, ending in LF whatever the file's end in
	partLine  []byte // what was read after the last block
	nextLine  int
	// mayLeaveOut says whether to read on past a line that is too long. If it is nil, that is never done.
	mayLeaveOut func(line int) bool
}

func newBlockReader(text io.Reader, decodedFrom string) (*blockReader, error) {
	// The sample grows as it is read, since many small files would each pay for a full one.
	var start bytes.Buffer
	_, err := io.CopyN(&start, text, sampleBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	r := &blockReader{textForm: textForm{'\n', decodedFrom}, text: io.MultiReader(&start, text), nextLine: 1}
	if err != nil {
		r.text, r.mostBytes = &start, start.Len()+1
	}
	sample := start.String()
	cutShort := len(sample) == sampleBytes
	if endsLinesInReturns(sample) {
		r.lineEnd = '\r'
		sample = strings.ReplaceAll(strings.ReplaceAll(sample, "\n", " "), "\r", "\n")
	}
	wholeBytes := strings.LastIndexByte(sample, '\n') + 1
	// Without the start of a huge #Fields line, a log would show only its comments.
	hasHugeFieldsLine := wholeBytes < sampleBytes/2 && isFieldsLine(sample[wholeBytes:])
	if cutShort && wholeBytes > 0 && !hasHugeFieldsLine {
		sample = sample[:wholeBytes]
	}
	r.sample = sample
	return r, nil
}

// isBlank reports whether the whole text is in the sample, and is only spaces and line ends.
func (r *blockReader) isBlank() bool { return r.mostBytes > 0 && isBlank(r.sample) }

func endsLinesInReturns(sample string) bool {
	first, _, hasLineFeed := strings.Cut(sample, "\n")
	if !hasLineFeed {
		return strings.Contains(sample, "\r")
	}
	if !strings.Contains(strings.TrimRight(first, "\r"), "\r") {
		return false
	}
	bareReturns := strings.Count(sample, "\r") - strings.Count(sample, "\r\n")
	return bareReturns > strings.Count(sample, "\n")
}

// next reads a block of about size bytes, or of one longer line, into buffer if that has room.
func (r *blockReader) next(buffer []byte, size int) block {
	if r.mostBytes > 0 {
		size = min(size, r.mostBytes)
	}
	text := append(buffer[:0], r.partLine...)
	var end error
	wholeBytes := 0
	for wholeBytes == 0 && end == nil {
		before := len(text)
		text, end = r.readMore(text, size)
		added := text[before:]
		firstLineBytes := len(text)
		if first := bytes.IndexByte(added, r.lineEnd); first >= 0 {
			firstLineBytes = before + first + 1
			wholeBytes = before + bytes.LastIndexByte(added, r.lineEnd) + 1
		}
		if firstLineBytes > maxRecordBytes {
			if r.mayLeaveOut == nil || !r.mayLeaveOut(r.nextLine) {
				return block{text: text[:0], firstLine: r.nextLine, end: withBadRowsAdvice(errRecordTooLong)}
			}
			text, end = r.replaceLongLine(text, size, end)
			wholeBytes = bytes.LastIndexByte(text, r.lineEnd) + 1
		}
	}
	if errors.Is(end, io.EOF) && wholeBytes < len(text) {
		text = append(text, r.lineEnd)
		wholeBytes = len(text)
	}
	r.partLine = append(r.partLine[:0], text[wholeBytes:]...)
	b := block{text: text[:wholeBytes], firstLine: r.nextLine, end: end}
	b.lineCount = bytes.Count(b.text, []byte{r.lineEnd})
	r.nextLine += b.lineCount
	return b
}

// replaceLongLine reads to the end of the line that text starts with, and puts longLineStandIn in its place.
func (r *blockReader) replaceLongLine(text []byte, size int, end error) ([]byte, error) {
	for {
		_, after, found := bytes.Cut(text, []byte{r.lineEnd})
		if found || end != nil {
			return slices.Concat([]byte(longLineStandIn), []byte{r.lineEnd}, after), end
		}
		text, end = r.readMore(text[:0], size)
	}
}

// readMore appends size bytes, or fewer with an error. A pipe's blocks thus do not depend on its timing.
func (r *blockReader) readMore(text []byte, size int) ([]byte, error) {
	wanted := len(text) + size
	text = slices.Grow(text, size)
	for len(text) < wanted {
		n, err := r.text.Read(text[len(text):wanted])
		text = text[:len(text)+n]
		if err != nil {
			return text, err
		}
	}
	return text, nil
}

// isFieldsLine knows the header of a W3C or Zeek log by its start, so it can tell one that is too long for a sample.
func isFieldsLine(line string) bool {
	const start = "#fields"
	return len(line) > len(start) && FoldCase(line[:len(start)]) == start
}

// lineAfter returns the line on which a text ends, given the one on which it starts.
func (f textForm) lineAfter(line int, text string) int {
	return line + strings.Count(text, string(rune(f.lineEnd)))
}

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
