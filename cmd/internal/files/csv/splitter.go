package csv

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// A dialect is how a file writes its fields.
type dialect struct {
	separator byte
	noQuotes  bool
	padded    bool // a space follows each separator
}

// A splitter cuts lines into fields as RFC 4180 has them. Unlike encoding/csv it can keep a quote
// inside a bare field, as in 12" disk, while refusing a quoted field that is not properly closed.
type splitter struct {
	dialect
	nextLine func() (string, error)
	fields   []string
	unquoted []byte // holds the fields that are not written as they are read
}

const quoteAdvice = `put the whole field in quotes and write each " inside it as "", or give --no-quotes`

var errNeverClosed = errors.New("a quote is never closed; " + quoteAdvice)

// split returns the fields of the row that starts with line, valid until the next call.
func (s *splitter) split(line string) ([]string, error) {
	s.fields = s.fields[:0]
	s.unquoted = s.unquoted[:0]
	budget := input.MaxRecordBytes - len(line)
	mayQuote := !s.noQuotes && strings.IndexByte(line, '"') >= 0
	for {
		if len(s.fields) == cell.MaxColumns {
			return nil, cell.ErrTooManyColumns
		}
		if s.padded {
			line = strings.TrimLeft(line, " ")
		}
		var field string
		if mayQuote && strings.HasPrefix(s.skipSpaces(line), `"`) {
			var err error
			field, line, err = s.unquote(s.skipSpaces(line)[1:], &budget)
			if err != nil {
				return nil, err
			}
			line = s.skipSpaces(line)
			if line != "" && line[0] != s.separator {
				return nil, fmt.Errorf("%.20q follows a closing quote; %s", line, quoteAdvice)
			}
		} else if end := strings.IndexByte(line, s.separator); end >= 0 {
			field, line = line[:end], line[end:]
		} else {
			field, line = line, ""
		}
		s.fields = append(s.fields, field)
		if line == "" {
			return s.fields, nil
		}
		line = line[1:]
	}
}

func (s *splitter) skipSpaces(text string) string {
	for text != "" && text[0] == ' ' && s.separator != ' ' {
		text = text[1:]
	}
	return text
}

// unquote reads on from an opening quote, over further lines while the budget of bytes lasts.
func (s *splitter) unquote(line string, budget *int) (field, rest string, err error) {
	start := len(s.unquoted)
	for {
		before, after, found := strings.Cut(line, `"`)
		if found && !strings.HasPrefix(after, `"`) {
			if len(s.unquoted) == start {
				return before, after, nil
			}
			s.unquoted = append(s.unquoted, before...)
			return input.AsString(s.unquoted[start:]), after, nil
		}
		if len(s.unquoted)+len(before) >= cap(s.unquoted) { // append would grow a huge field in many small steps
			s.unquoted = slices.Grow(s.unquoted, len(before)+min(len(s.unquoted), max(*budget, 0))+1)
		}
		s.unquoted = append(s.unquoted, before...)
		if found {
			s.unquoted = append(s.unquoted, '"')
			line = after[1:]
			continue
		}
		s.unquoted = append(s.unquoted, '\n')
		line, err = s.nextLine()
		*budget -= len(line) + 1
		switch {
		case errors.Is(err, io.EOF):
			return "", "", errNeverClosed
		case err != nil:
			return "", "", err
		case *budget < 0:
			return "", "", fmt.Errorf("%w; is a closing quote missing?", input.ErrRecordTooLong)
		}
	}
}

// cloneFields copies the fields of a row, so that they outlast the splitter's next call.
func cloneFields(fields []string) []string {
	clones := slices.Clone(fields)
	for i, field := range clones {
		clones[i] = strings.Clone(field)
	}
	return clones
}

func countFilled(fields []string) (n int) {
	for _, field := range fields {
		if !input.IsBlank(field) {
			n++
		}
	}
	return n
}

// fitsHeader allows empty fields beyond the header's, unless it has only one: then the separator
// may be part of the value.
func fitsHeader(fields []string, width int) bool {
	return len(fields) == width || len(fields) > width && width > 1 && countFilled(fields[width:]) == 0
}
