package render

import (
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/freqsql/freqsql/core"
)

const (
	// shownBlobBytes is how much of a BLOB a table shows. States run to many kilobytes.
	shownBlobBytes = 16
	// A table holds back about this much to choose its column widths.
	pageRows  = 1000
	pageBytes = 1 << 20
	// numberBytes is the least that a cell counts towards pageBytes.
	numberBytes = 8
)

// writeTable takes the rows a page at a time. They form a grid until a page has a summary result,
// and are unfolded into rankings from there on.
func writeTable(w io.Writer, columns []Column, rows Rows, width int) error {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = column.Name
	}
	g := newGrid(w, names)
	u := newUnfolder(w, columns, width)
	for page, err := range pages(rows) {
		if err != nil {
			return err
		}
		if u.findSummaries(page.rows) {
			err = u.write(page)
		} else {
			err = writeGridPage(g, page.rows)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func writeGridPage(g *grid, rows [][]core.Item) error {
	for _, row := range rows {
		g.add(itemCells(row))
	}
	return g.flush()
}

// A page is the rows that are laid out together.
type page struct {
	rows            [][]core.Item
	isFirst, isLast bool
}

// pages yields at least one page, which is empty only if there are no rows.
func pages(rows Rows) iter.Seq2[page, error] {
	return func(yield func(page, error) bool) {
		p, bytes := page{isFirst: true}, 0
		for row, err := range rows {
			if err != nil {
				yield(page{}, err)
				return
			}
			if len(p.rows) >= pageRows || bytes >= pageBytes {
				if !yield(p, nil) {
					return
				}
				p, bytes = page{}, 0
			}
			p.rows = append(p.rows, slices.Clone(row))
			for _, cell := range row {
				bytes += max(len(cell.Text()), numberBytes)
			}
		}
		p.isLast = true
		yield(p, nil)
	}
}

func itemCells(row []core.Item) []gridCell {
	cells := make([]gridCell, len(row))
	for i, item := range row {
		cells[i] = itemCell(item)
	}
	return cells
}

func itemCell(item core.Item) gridCell {
	switch item.Kind() {
	case core.KindNull:
		return textCell("NULL")
	case core.KindText:
		return textCell(item.Text())
	case core.KindBlob:
		blob := item.Text()
		if len(blob) > shownBlobBytes {
			return textCell(fmt.Sprintf("x'%x...' (%d bytes)", blob[:shownBlobBytes], len(blob)))
		}
		return textCell(fmt.Sprintf("x'%x'", blob))
	}
	return numberCell(item.String())
}
