package tabular

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strings"
)

// maxRecordBytes keeps a quote that is never closed from pulling the rest of a file into memory.
const maxRecordBytes = 64 << 20

// A csvReader reads comma-separated records as RFC 4180 has them.
type csvReader struct {
	text   *bufio.Reader
	budget *io.LimitedReader
	parser *csv.Reader
	line   int // where the last record started; 0 before the header
}

func newCSVReader(text *bufio.Reader) *csvReader {
	budget := &io.LimitedReader{R: text}
	parser := csv.NewReader(budget)
	parser.FieldsPerRecord = -1
	parser.ReuseRecord = true
	return &csvReader{text: text, budget: budget, parser: parser}
}

func (r *csvReader) next() ([]string, int, error) {
	if r.line == 0 {
		start, err := r.text.Peek(r.text.Size())
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, 1, err
		}
		if err := checkDialect(start); err != nil {
			return nil, 1, err
		}
	}
	r.budget.N = maxRecordBytes
	fields, err := r.parser.Read()
	syntax, malformed := errors.AsType[*csv.ParseError](err)
	switch {
	case malformed:
		r.line = syntax.StartLine
		err = fmt.Errorf(`%w; put the whole field in quotes and write each " inside it as ""`, syntax.Err)
	case err == nil:
		r.line, _ = r.parser.FieldPos(0)
	default:
		r.line++
	}
	if r.budget.N == 0 {
		err = fmt.Errorf("the row is longer than %d MiB; is a closing quote missing?", maxRecordBytes>>20)
	}
	return fields, r.line, err
}

// checkDialect refuses the start of a file in a related format, which would parse as CSV but give
// the wrong columns.
func checkDialect(start []byte) error {
	start = bytes.TrimLeft(start, "\r\n")
	if bytes.HasPrefix(start, []byte(`{"`)) || bytes.HasPrefix(start, []byte(`[{`)) {
		return errors.New("this looks like JSON; only CSV is read")
	}
	header := unquotedFirstLine(start)
	if strings.Contains(strings.TrimRight(header, "\r"), "\r") {
		return errors.New("lines end in a bare carriage return; convert them to LF or CRLF")
	}
	if commas := strings.Count(header, ","); commas > 0 && commas == strings.Count(header, ", ") {
		return errors.New("every comma in the header is followed by a space, which in a row would " +
			"become part of the value; remove those spaces")
	}
	for _, separator := range []string{"\t", ";", "|"} {
		if strings.Count(header, separator) > strings.Count(header, ",") {
			return fmt.Errorf("the header seems to be separated by %q, but only commas are read; "+
				"if that is part of a column's name, put the name in quotes", separator)
		}
	}
	return nil
}

// unquotedFirstLine returns the first record of text without what it has in quotes.
func unquotedFirstLine(text []byte) string {
	var line []byte
	quoted := false
	for _, c := range text {
		switch {
		case c == '"':
			quoted = !quoted
		case quoted:
		case c == '\n':
			return string(line)
		default:
			line = append(line, c)
		}
	}
	return string(line)
}
