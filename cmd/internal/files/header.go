package files

import (
	"fmt"
	"strings"
)

// maxColumns is the most that a table of SQLite has.
const maxColumns = 2000

var errTooManyColumns = fmt.Errorf("there are more than %d columns; --input lines reads each line as one value", maxColumns)

// maxNameBytes limits the names of all columns together. Each row of JSON may bring new ones, which are kept.
const maxNameBytes = maxRecordBytes

// columnNames makes a header's names usable in SQL: a blank third name becomes column3, and a
// second "id" becomes id_2. A made-up name never takes one that the header itself uses.
func columnNames(header []string) []string {
	names := make([]string, len(header))
	taken := make(map[string]bool, len(header))
	for i, field := range header {
		if name := strings.TrimSpace(field); name != "" && !taken[FoldCase(name)] {
			names[i], taken[FoldCase(name)] = name, true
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
		for taken[FoldCase(name)] {
			repeats[base]++
			name = fmt.Sprintf("%s_%d", base, repeats[base]+1)
		}
		names[i], taken[FoldCase(name)] = name, true
	}
	return names
}

// noPosition stands for a column that a source does not have, or that a scan does not take.
const noPosition = -1

// A header is the names of a source's columns.
type header struct {
	names     []string
	line      int   // 0 if the names are not in the file
	positions []int // for each slot, among the names, or noPosition
}

// newHeader finds the slots, given by their folded names, among the names of a source's columns.
func newHeader(names []string, line int, slotNames []string) *header {
	h := &header{names: names, line: line}
	positions := make(map[string]int, len(names))
	for position, name := range columnNames(names) {
		positions[FoldCase(name)] = position
	}
	for _, name := range slotNames {
		position, found := positions[name]
		if !found {
			position = noPosition
		}
		h.positions = append(h.positions, position)
	}
	return h
}
