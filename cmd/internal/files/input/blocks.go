package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync/atomic"
	"unicode/utf8"
)

const (
	// MaxRecordBytes keeps a quote that is never closed from pulling the rest of a file into memory.
	MaxRecordBytes = 64 << 20
	// SampleBytes is how much of a file's start decides its layout.
	SampleBytes = 128 << 10
	// BlockBytes is small enough for a block to stay in its core's cache from reading to parsing.
	BlockBytes = 256 << 10
)

var ErrRecordTooLong = fmt.Errorf("the row is longer than %d MiB", MaxRecordBytes>>20)

// longLineStandIn takes the place of a line that is too long to hold. Its NULs keep it from passing for text.
const longLineStandIn = "\x00a line that is too long\x00"

// A Block is some whole lines of a source, each with its line end, unless its format cuts it elsewhere.
type Block struct {
	Text      []byte
	FirstLine int
	LineCount int
	// End is nil if more blocks follow, io.EOF after the last, or why the next line cannot be read.
	End error
}

// From returns the lines of a block from one on.
func (b Block) From(start RowStart) Block {
	return Block{
		Text: b.Text[start.Offset:], FirstLine: start.Line, LineCount: b.FirstLine + b.LineCount - start.Line,
		End: b.End,
	}
}

// JoinBlocks puts the lines that were left of one block before the next.
func JoinBlocks(rest, next Block) Block {
	if needed := len(rest.Text) + len(next.Text); needed > cap(rest.Text) {
		// append would grow a huge row in many small steps, each of which leaves a copy behind.
		room := max(needed, min(4*len(rest.Text), MaxRecordBytes+2*BlockBytes))
		rest.Text = append(make([]byte, 0, room), rest.Text...)
	}
	return Block{
		Text: append(rest.Text, next.Text...), FirstLine: rest.FirstLine, LineCount: rest.LineCount + next.LineCount,
		End: next.End,
	}
}

// A RowStart is an offset in a block, and the number of the line that starts there.
type RowStart struct{ Offset, Line int }

// A TextForm is how a source writes its lines.
type TextForm struct {
	LineEnd     byte
	DecodedFrom string // empty for UTF-8
}

// A BlockReader cuts UTF-8 text into blocks. It knows nothing of quotes, so a row may go on in the next block.
type BlockReader struct {
	TextForm
	text      io.Reader
	MostBytes int    // one more than the text has, or 0 if that is unknown
	Sample    string // whole lines from the start, ending in LF whatever the file's end in
	partLine  []byte // what was read after the last block
	nextLine  int
	end       error // as of the last block
	// file is nil unless the text is just the bytes of a file. offset is then how far it has been read.
	file   *plainFile
	offset int64
	// MayLeaveOut says whether to read on past a line that is too long. If it is nil, that is never done.
	mayLeaveOut func(line int) bool
	isLive      bool
	unendedLine atomic.Int64 // the number of a last line that has no end, once that has been read
}

// IsUnended reports whether a line is the last, and has no line end.
func (r *BlockReader) IsUnended(line int) bool { return r.unendedLine.Load() == int64(line) }

// newLiveReader waits for no more than the first line.
func newLiveReader(text io.Reader, decodedFrom string) (*BlockReader, error) {
	r := &BlockReader{TextForm: TextForm{'\n', decodedFrom}, text: text, nextLine: 1, isLive: true}
	var start []byte
	for wholeBytes := 0; IsBlank(AsString(start[:wholeBytes])) && len(start) < SampleBytes; {
		var err error
		start, err = r.ReadMore(start, SampleBytes)
		wholeBytes = bytes.LastIndexByte(start, '\n') + 1
		r.Sample = string(start[:wholeBytes])
		if errors.Is(err, io.EOF) {
			r.Sample, r.MostBytes = string(start), len(start)+1
			break
		}
		if err != nil {
			return nil, err
		}
	}
	r.text = io.MultiReader(bytes.NewReader(start), text)
	return r, nil
}

func NewBlockReader(text io.Reader, decodedFrom string) (*BlockReader, error) {
	// The sample grows as it is read, since many small files would each pay for a full one.
	var start bytes.Buffer
	_, err := io.CopyN(&start, text, SampleBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	r := &BlockReader{TextForm: TextForm{'\n', decodedFrom}, text: io.MultiReader(&start, text), nextLine: 1}
	if err != nil {
		r.text, r.MostBytes = &start, start.Len()+1
	}
	sample := start.String()
	cutShort := len(sample) == SampleBytes
	if endsLinesInReturns(sample) {
		r.LineEnd = '\r'
		sample = strings.ReplaceAll(strings.ReplaceAll(sample, "\n", " "), "\r", "\n")
	}
	wholeBytes := strings.LastIndexByte(sample, '\n') + 1
	// Without the start of a huge #Fields line, a log would show only its comments.
	hasHugeFieldsLine := wholeBytes < SampleBytes/2 && isFieldsLine(sample[wholeBytes:])
	if cutShort && wholeBytes > 0 && !hasHugeFieldsLine {
		sample = sample[:wholeBytes]
	}
	r.Sample = sample
	return r, nil
}

// IsBlank reports whether the whole text is in the sample, and is only spaces and line ends.
func (r *BlockReader) IsBlank() bool { return r.MostBytes > 0 && IsBlank(r.Sample) }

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

// Next reads a block of about size bytes, or of one longer line, into buffer if that has room.
func (r *BlockReader) Next(buffer []byte, size int) Block {
	if r.MostBytes > 0 {
		size = min(size, r.MostBytes)
	}
	text := append(buffer[:0], r.partLine...)
	var end error
	wholeBytes := 0
	for wholeBytes == 0 && end == nil {
		before := len(text)
		text, end = r.ReadMore(text, size)
		added := text[before:]
		firstLineBytes := len(text)
		if first := bytes.IndexByte(added, r.LineEnd); first >= 0 {
			firstLineBytes = before + first + 1
			wholeBytes = before + bytes.LastIndexByte(added, r.LineEnd) + 1
		}
		if firstLineBytes > MaxRecordBytes {
			if r.mayLeaveOut == nil || !r.mayLeaveOut(r.nextLine) {
				r.end = WithBadRowsAdvice(ErrRecordTooLong)
				return Block{Text: text[:0], FirstLine: r.nextLine, End: r.end}
			}
			text, end = r.replaceLongLine(text, size, end)
			wholeBytes = bytes.LastIndexByte(text, r.LineEnd) + 1
		}
	}
	isUnended := errors.Is(end, io.EOF) && wholeBytes < len(text)
	if isUnended {
		text = append(text, r.LineEnd)
		wholeBytes = len(text)
	}
	r.partLine = append(r.partLine[:0], text[wholeBytes:]...)
	b := Block{Text: text[:wholeBytes], FirstLine: r.nextLine, End: end}
	b.LineCount = bytes.Count(b.Text, []byte{r.LineEnd})
	r.nextLine += b.LineCount
	if isUnended {
		r.unendedLine.Store(int64(r.nextLine - 1))
	}
	r.end = end
	return b
}

// replaceLongLine reads to the end of the line that text starts with, and puts longLineStandIn in its place.
func (r *BlockReader) replaceLongLine(text []byte, size int, end error) ([]byte, error) {
	for {
		_, after, found := bytes.Cut(text, []byte{r.LineEnd})
		if found || end != nil {
			return slices.Concat([]byte(longLineStandIn), []byte{r.LineEnd}, after), end
		}
		text, end = r.ReadMore(text[:0], size)
	}
}

// ReadMore appends size bytes, or fewer with an error. A pipe's blocks thus do not depend on its timing,
// unless it is live.
func (r *BlockReader) ReadMore(text []byte, size int) ([]byte, error) {
	wanted := len(text) + size
	text = slices.Grow(text, size)
	for len(text) < wanted {
		n, err := r.text.Read(text[len(text):wanted])
		text = text[:len(text)+n]
		r.offset += int64(n)
		if err != nil || r.isLive && n > 0 {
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

// LineAfter returns the line on which a text ends, given the one on which it starts.
func (f TextForm) LineAfter(line int, text string) int {
	return line + strings.Count(text, string(rune(f.LineEnd)))
}

// Check refuses a line that shows signs of another encoding, in which 'café' would silently match nothing.
func (f TextForm) Check(line string) error {
	if line == longLineStandIn {
		return ErrRecordTooLong
	}
	if at := strings.IndexByte(line, 0); at >= 0 {
		return fmt.Errorf("%q holds a NUL byte; if the file is UTF-16, give --encoding utf-16le, "+
			"or else remove the byte", Around(line, at))
	}
	if f.DecodedFrom != "" {
		// A decoder puts this character in place of bytes that mean nothing to it.
		if at := strings.Index(line, "\ufffd"); at >= 0 {
			return fmt.Errorf("%q is not %s text; the file is damaged or needs another --encoding",
				Around(line, at), f.DecodedFrom)
		}
	} else if !utf8.ValidString(line) {
		return fmt.Errorf("%q is not UTF-8 text; name the file's code page, as in --encoding windows-1252",
			Around(line, strings.IndexRune(line, utf8.RuneError)))
	}
	return nil
}
