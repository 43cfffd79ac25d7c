package render

import (
	"bytes"
	"io"
	"strings"

	"github.com/rivo/uniseg"
)

// A cell wider than maxColumnWidth is shown whole, but pushes aside only the rest of its own row.
const maxColumnWidth = 80

// A gridCell is text that is safe for a terminal, and the number of columns it takes there.
type gridCell struct {
	text       string
	width      int
	alignRight bool
}

func textCell(text string) gridCell {
	if isPrintableASCII(text) {
		return gridCell{text: text, width: len(text)}
	}
	text = Escape(text)
	return gridCell{text: text, width: uniseg.StringWidth(text)}
}

func numberCell(text string) gridCell {
	return gridCell{text: text, width: len(text), alignRight: true}
}

// A grid lines cells up under a header, a page at a time. A later page can only widen a column.
// Cells beyond the last named column follow their row as they are.
type grid struct {
	w      io.Writer
	header []gridCell // nil once written
	widths []int
	page   [][]gridCell
	indent string
}

func newGrid(w io.Writer, names []string) *grid {
	g := &grid{w: w, widths: make([]int, len(names))}
	for _, name := range names {
		g.header = append(g.header, textCell(name))
	}
	g.fit(g.header)
	return g
}

func (g *grid) fit(row []gridCell) {
	for i, cell := range row[:len(g.widths)] {
		g.widths[i] = max(g.widths[i], min(cell.width, maxColumnWidth))
	}
}

// add keeps row until the next flush.
func (g *grid) add(row []gridCell) {
	g.fit(row)
	g.page = append(g.page, row)
}

func (g *grid) flush() error {
	var out []byte
	if g.header != nil {
		rule := make([]gridCell, len(g.header))
		for i := range g.header {
			g.header[i].alignRight = len(g.page) > 0 && g.page[0][i].alignRight
			rule[i] = textCell(strings.Repeat("-", g.widths[i]))
		}
		out = g.appendRow(g.appendRow(out, g.header), rule)
		g.header = nil
	}
	for _, row := range g.page {
		out = g.appendRow(out, row)
	}
	g.page = nil
	_, err := g.w.Write(out)
	return err
}

func (g *grid) appendRow(out []byte, row []gridCell) []byte {
	out = append(out, g.indent...)
	for i, cell := range row {
		padding := ""
		if i < len(g.widths) {
			padding = strings.Repeat(" ", max(g.widths[i]-cell.width, 0))
		}
		if cell.alignRight {
			out = append(append(out, padding...), cell.text...)
		} else {
			out = append(append(out, cell.text...), padding...)
		}
		out = append(out, "  "...)
	}
	return append(bytes.TrimRight(out, " "), '\n')
}
