package tabular

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"
)

const (
	// maxRecordBytes keeps a quote that is never closed from pulling the rest of a file into memory.
	maxRecordBytes = 64 << 20
	// sampleBytes is how much of a file's start decides its layout.
	sampleBytes = 128 << 10
)

var errRecordTooLong = fmt.Errorf("the row is longer than %d MiB", maxRecordBytes>>20)

// A lineReader cuts text into numbered lines, and checks that each is text.
type lineReader struct {
	text        *bufio.Reader
	sample      string // whole lines from the start, ending in LF whatever the file's end in
	end         byte
	decodedFrom string // empty for UTF-8
	number      int    // of the line last asked for
}

func newLineReader(text io.Reader, decodedFrom string) (*lineReader, error) {
	r := &lineReader{text: bufio.NewReaderSize(text, sampleBytes), end: '\n', decodedFrom: decodedFrom}
	sample, err := peek(r.text, sampleBytes)
	if err != nil {
		return nil, err
	}
	cutShort := len(sample) == sampleBytes
	first, _, _ := strings.Cut(sample, "\n")
	bareReturns := strings.Count(sample, "\r") - strings.Count(sample, "\r\n")
	if strings.Contains(strings.TrimRight(first, "\r"), "\r") && bareReturns > strings.Count(sample, "\n") ||
		bareReturns > 0 && first == sample {
		r.end = '\r'
		sample = strings.ReplaceAll(strings.ReplaceAll(sample, "\n", " "), "\r", "\n")
	}
	if last := strings.LastIndexByte(sample, '\n'); cutShort && last >= 0 {
		sample = sample[:last+1]
	}
	r.sample = sample
	return r, nil
}

// next returns a line without its end, or io.EOF.
func (r *lineReader) next() (string, error) {
	r.number++
	piece, err := r.text.ReadSlice(r.end)
	if errors.Is(err, bufio.ErrBufferFull) {
		piece, err = r.finishLongLine(piece)
	}
	if err != nil && (len(piece) == 0 || !errors.Is(err, io.EOF)) {
		return "", err
	}
	for len(piece) > 0 && (piece[len(piece)-1] == '\n' || piece[len(piece)-1] == '\r') {
		piece = piece[:len(piece)-1]
	}
	line := string(piece)
	if r.end == '\r' {
		line = strings.TrimPrefix(line, "\n")
	}
	// Joined files have a mark at each seam.
	return strings.TrimPrefix(line, byteOrderMark), r.check(line)
}

func (r *lineReader) finishLongLine(start []byte) ([]byte, error) {
	line := append([]byte(nil), start...)
	for {
		piece, err := r.text.ReadSlice(r.end)
		if len(line)+len(piece) > maxRecordBytes {
			return nil, errRecordTooLong
		}
		if line = append(line, piece...); !errors.Is(err, bufio.ErrBufferFull) {
			return line, err
		}
	}
}

// check refuses the marks of another encoding, in which 'café' would silently match nothing.
func (r *lineReader) check(line string) error {
	if at := strings.IndexByte(line, 0); at >= 0 {
		return fmt.Errorf("%q holds a NUL byte; if the file is UTF-16, give --encoding utf-16le, "+
			"or else remove the byte", around(line, at))
	}
	if r.decodedFrom != "" {
		// A decoder puts this character in place of bytes that mean nothing to it.
		if at := strings.Index(line, "\ufffd"); at >= 0 {
			return fmt.Errorf("%q is not %s text; the file is damaged or needs another --encoding", around(line, at), r.decodedFrom)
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

// A plainReader reads each line that is not blank as a row of one text column.
type plainReader struct {
	lines    *lineReader
	position int
}

func (r *plainReader) next(rec *record) error {
	for {
		line, err := r.lines.next()
		rec.line = r.lines.number
		if err != nil {
			return err
		}
		if !isBlank(line) {
			rec.cells[r.position] = cell{line, verbatim}
			return nil
		}
	}
}
