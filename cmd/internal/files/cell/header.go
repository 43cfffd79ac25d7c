package cell

import (
	"fmt"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// MaxColumns is the most that a table of SQLite has.
const MaxColumns = 2000

var ErrTooManyColumns = fmt.Errorf("there are more than %d columns; --input lines reads each line as one value",
	MaxColumns)

// MaxNameBytes limits the names of all columns together. Each row of JSON may bring new ones, which are kept.
const MaxNameBytes = input.MaxRecordBytes

// ColumnNames makes a header's names usable in SQL: a blank third name becomes column3, and a
// second "id" becomes id_2. A made-up name never takes one that the header itself uses.
func ColumnNames(header []string) []string {
	names := make([]string, len(header))
	taken := make(map[string]bool, len(header))
	for i, field := range header {
		if name := strings.TrimSpace(field); name != "" && !taken[input.FoldCase(name)] {
			names[i], taken[input.FoldCase(name)] = name, true
		}
	}
	repeats := map[string]int{}
	for i, field := range header {
		if names[i] != "" {
			continue
		}
		base := strings.TrimSpace(field)
		if base == "" {
			base = fmt.Sprintf("column%d", i+1)
		}
		name := base
		for taken[input.FoldCase(name)] {
			repeats[base]++
			name = fmt.Sprintf("%s_%d", base, repeats[base]+1)
		}
		names[i], taken[input.FoldCase(name)] = name, true
	}
	return names
}

// NoPosition stands for a column that a source does not have, or that a scan does not take.
const NoPosition = -1

// A Header is the names of a source's columns.
type Header struct {
	Names     []string
	Line      int   // 0 if the names are not in the file
	Positions []int // for each slot, among the names, or NoPosition
}

// NewHeader finds the slots, given by their folded names, among the names of a source's columns.
func NewHeader(names []string, line int, slotNames []string) *Header {
	h := &Header{Names: names, Line: line}
	positions := make(map[string]int, len(names))
	for position, name := range ColumnNames(names) {
		positions[input.FoldCase(name)] = position
	}
	for _, name := range slotNames {
		position, found := positions[name]
		if !found {
			position = NoPosition
		}
		h.Positions = append(h.Positions, position)
	}
	return h
}
