package weblog

import (
	"bytes"
	"errors"
	"iter"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// A w3cHeader is what the directives so far say about the rows of a log that names its fields:
// the W3C extended format of IIS and CloudFront, or Zeek's. Its slices are replaced and never changed,
// so workers may share copies of it.
type w3cHeader struct {
	names []string
	types []string // as Zeek declares them
	// separator is declared only by Zeek. Other logs have tabs, or else spaces.
	separator    string
	unset, empty string
}

func newW3CHeader() w3cHeader { return w3cHeader{unset: "-"} }

// apply takes in a line that starts with #, and reports whether it named the fields. Any line that is
// not a known directive is a comment.
func (h *w3cHeader) apply(line string) (namesFields bool, err error) {
	line = strings.TrimRight(line, " ")
	end := strings.IndexFunc(line[1:], func(c rune) bool { return c != '_' && (c|' ' < 'a' || c|' ' > 'z') }) + 1
	if end == 0 {
		return false, nil
	}
	directive, value := input.FoldCase(line[1:end]), line[end:]
	if directive == "fields" && value[0] == ':' {
		*h = newW3CHeader()
		return true, h.setNames(strings.FieldsSeq(value[1:]))
	}
	if directive == "separator" && value[0] == ' ' {
		*h = w3cHeader{separator: strings.Clone(new(unescaper).unescape(value[1:])), unset: "-", empty: "(empty)"}
		return false, nil
	}
	// Zeek's directives are followed by the separator, and a log may have lost the line that declares it.
	separator := h.separator
	if separator == "" {
		separator = "\t"
	}
	value, isDirective := strings.CutPrefix(value, separator)
	if !isDirective {
		return false, nil
	}
	switch directive {
	case "fields":
		h.separator, h.types = separator, nil
		return true, h.setNames(strings.SplitSeq(value, separator))
	case "types":
		h.types = strings.SplitN(strings.Clone(value), separator, cell.MaxColumns+1)
	case "unset_field":
		h.unset = strings.Clone(value)
	case "empty_field":
		h.empty = strings.Clone(value)
	}
	return false, nil
}

func (h *w3cHeader) setNames(all iter.Seq[string]) error {
	h.names = nil
	var names []string
	for name := range all {
		if len(names) == cell.MaxColumns {
			return cell.ErrTooManyColumns
		}
		names = append(names, strings.Clone(name))
	}
	if len(names) == 0 {
		return errors.New("the #Fields line names no field")
	}
	h.names = cell.ColumnNames(names)
	return nil
}

// applyBlock takes in a block's directives, so that the next block can be parsed before this one is.
// Their faults are left for the block's parser to report.
func (h *w3cHeader) applyBlock(r *cell.Request, b input.Block) {
	if bytes.IndexByte(b.Text, '#') < 0 {
		return
	}
	lines, unused := input.NewLogReader(b, r.Text.TextForm), cell.Batch{Source: r.Source}
	for {
		line, ok := r.NextLine(&lines, &unused)
		if !ok {
			return
		}
		if line[0] == '#' {
			_, _ = h.apply(line)
		}
	}
}

// holdsText reports whether a field is declared as something other than a number.
func (h *w3cHeader) holdsText(position int) bool {
	numbers := []string{"count", "int", "port", "double", "time", "interval"}
	return position < len(h.types) && !slices.Contains(numbers, h.types[position])
}

// w3cNames returns the fields that a sample names, or nil unless it does so before its first row.
func w3cNames(sample string) (names []string) {
	h := newW3CHeader()
	for line := range strings.Lines(sample) {
		line = strings.Trim(line, "\x00\r\n")
		if strings.HasPrefix(line, "#") {
			namesFields, err := h.apply(line)
			if errors.Is(err, cell.ErrTooManyColumns) && !strings.Contains(line, ",") {
				return append(names, LineColumn) // it is such a log all the same, and its parser reports the fault
			}
			if namesFields {
				names = append(names, h.names...)
			}
		} else if names == nil && !input.IsBlank(line) {
			return nil
		}
	}
	return names
}
