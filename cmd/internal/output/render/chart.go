package render

import (
	"bufio"
	"fmt"
	"io"

	"github.com/freqsql/freqsql/core"
)

// A chart is a grid with a column of items, and a bar at the end of each row.
type chart struct {
	group, name string // the lines above it; either may be empty
	footer      string // the line below it; may be empty
	// continuesGroup says that the chart before has the same group, which is then not repeated.
	continuesGroup  bool
	isHeadingOnly   bool
	columns         []string
	itemColumn      int
	alignsItemsLeft bool // numbers too
	rows            []chartRow
	fullBar         float64 // the count that fills a bar
}

type chartRow struct {
	cells     []gridCell // that of the item is filled in by the layout
	branch    string     // the lines of a tree, before the item
	item      core.Item
	remark    string // stands in place of an item
	low, high float64
}

// indent sets a chart off from its group, where a name stands between them.
func (c *chart) indent() string {
	if c.group != "" && c.name != "" {
		return "  "
	}
	return ""
}

// writeCharts lines up the columns of all the charts, within width unless that is 0.
func writeCharts(w io.Writer, charts []chart, width int) error {
	l := newLayout(charts, width)
	out := bufio.NewWriter(w) // keeps a write's error for the next
	for i, c := range charts {
		if i > 0 {
			fmt.Fprintln(out)
		}
		if c.group != "" && !c.continuesGroup {
			fmt.Fprintln(out, c.group)
		}
		if c.name != "" {
			fmt.Fprintln(out, c.indent()+c.name)
		}
		if c.isHeadingOnly {
			continue
		}
		if err := l.writeGrid(out, c); err != nil {
			return err
		}
		for _, line := range wrapped(c.footer, width-len(c.indent())) {
			fmt.Fprintln(out, c.indent()+line)
		}
	}
	return out.Flush()
}

func (l *layout) writeGrid(w io.Writer, c chart) error {
	var names []string
	for _, name := range c.columns {
		if !l.omitted[name] {
			names = append(names, name)
		}
	}
	g := newGrid(w, names)
	g.indent = c.indent()
	for i, name := range names {
		g.widths[i] = l.widths[name]
	}
	for _, row := range c.rows {
		var cells []gridCell
		for i, name := range c.columns {
			switch {
			case i == c.itemColumn:
				cell := l.itemCell(row)
				cell.alignRight = !c.alignsItemsLeft && itemCell(row.item).alignRight
				cells = append(cells, cell)
			case !l.omitted[name]:
				cells = append(cells, row.cells[i])
			}
		}
		g.add(append(cells, textCell(bar(row.low, row.high, c.fullBar, l.barWidth))))
	}
	return g.flush()
}
