package tabular

import (
	"errors"
	"fmt"
	"io"
	"net/netip"
	"regexp"
	"slices"
	"strings"
)

// A delimitedReader reads the rows under the header of a CSV or TSV file.
type delimitedReader struct {
	splitter
	table     *Table
	lines     *lineReader
	firstLine int
	header    []string
	positions []int // of each field's column in the table
}

func (r *delimitedReader) next(rec *record) error {
	fields, err := r.nextFields(rec)
	if r.header == nil {
		if errors.Is(err, io.EOF) {
			return errNoHeader
		}
		if err == nil {
			err = r.takeHeader(fields, rec)
		}
		if err == nil && !r.table.options.noHeader {
			fields, err = r.nextFields(rec)
		}
	}
	if err != nil {
		return err
	}
	if !fitsHeader(fields, len(r.header)) {
		advice := fmt.Sprintf("mend the row, or leave it out with --skip-line %d", rec.line)
		if len(r.header) == 1 {
			advice = "give --header-line if the file starts with a title, or --input lines to read whole lines"
		}
		return fmt.Errorf("wrong number of fields: this row has %d and the header has %d; %s", len(fields), len(r.header), advice)
	}
	fields = fields[:len(r.header)]
	for i, field := range fields {
		rec.cells[r.positions[i]] = cell{field, untyped}
	}
	rec.likeHeader = !r.table.options.noHeader && slices.Equal(fields, r.header)
	return nil
}

// fitsHeader allows empty fields beyond the header's, unless it has only one: then the separator
// may be part of the value.
func fitsHeader(fields []string, width int) bool {
	return len(fields) == width || len(fields) > width && width > 1 && countFilled(fields[width:]) == 0
}

func (r *delimitedReader) nextFields(rec *record) ([]string, error) {
	for {
		line, err := r.lines.next()
		rec.line = r.lines.number
		if err != nil {
			return nil, err
		}
		if rec.line < r.firstLine || isBlank(line) {
			continue
		}
		fields, err := r.split(line)
		// A row that is broken within its line can be skipped too.
		if r.table.skips(rec.line) && (err == nil || r.lines.number == rec.line) {
			continue
		}
		if err != nil {
			return nil, err
		}
		// A lone "" is how a file of one column writes NULL.
		if len(fields) == 1 && len(r.header) == 1 || slices.ContainsFunc(fields, func(f string) bool { return !isBlank(f) }) {
			return fields, nil
		}
	}
}

func (r *delimitedReader) takeHeader(fields []string, rec *record) (err error) {
	r.header = slices.Clone(fields)
	if r.table.options.noHeader {
		for i := range r.header {
			r.header[i] = fmt.Sprintf("column%d", i+1)
		}
	} else if i := slices.IndexFunc(fields, looksLikeData); i >= 0 && r.table.options.headerLine == 0 {
		r.table.note(rec.place, "the header holds %.40q, which looks like data; if the file has no header, give --no-header", fields[i])
	}
	r.positions, err = r.table.matchHeader(r.header, rec.source)
	rec.widen(len(r.table.fields))
	return err
}

// looksLikeData reports whether a field is a number, a date, an address or a path.
func looksLikeData(field string) bool {
	field = trimSpace(field)
	host, _, _ := strings.Cut(field, "/")
	_, notAddress := netip.ParseAddr(host)
	_, notEndpoint := netip.ParseAddrPort(host)
	return notAddress == nil || notEndpoint == nil || pathOrMailbox.MatchString(field) || isValue(field)
}

var pathOrMailbox = regexp.MustCompile(`^(\.{0,2}/\S*|[a-zA-Z]:\\.*|[a-z]+://\S+|[\w.+-]+@[\w-]+\.[\w.-]+)$`)

// isValue reports whether a field is a number or a date, and so an unlikely name. A year is a likely one.
func isValue(field string) bool {
	field = trimSpace(field)
	if len(field) == 4 && isDigits(field) && field >= "1900" && field < "2100" {
		return false
	}
	_, isDate := parseDate(field)
	return isDate || isISODate(field) || isDigits(field) || numberShape(field, point) != other || numberShape(field, comma) != other
}

// totalLabels are what spreadsheets call a row of sums.
var totalLabels = []string{"total", "totals", "grand total", "sum", "summe", "gesamt", "totale", "totaal", "итого", "合計", "合计"}

// isTotal reports whether a row is such a label followed only by numbers.
func isTotal(cells []cell) bool {
	for i, c := range cells {
		if c.text == "" {
			continue
		}
		if c.origin != untyped || len(c.text) > 16 || c.text[0] <= '9' && c.text[0] != ' ' {
			return false
		}
		label := strings.TrimSuffix(trimSpace(c.text), ":")
		if !slices.ContainsFunc(totalLabels, func(l string) bool { return len(l) == len(label) && strings.EqualFold(l, label) }) {
			return false
		}
		numbers := 0
		for _, c := range cells[i+1:] {
			if text := trimSpace(c.text); numberShape(text, point) != other || numberShape(text, comma) != other {
				numbers++
			} else if text != "" {
				return false
			}
		}
		return numbers > 0
	}
	return false
}
