package render

import (
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

// A TableProfile is what freqsql describe has found in a table.
type TableProfile struct {
	Name    string
	Rows    int64
	Columns []ColumnProfile
}

// A ColumnProfile is a column's type, NULLs and most frequent values.
type ColumnProfile struct {
	Name, Type string
	Nulls      int64
	Values     []core.Entry
	// UnlistedHigh is the most rows that a value which is not in Values can have.
	UnlistedHigh int64
}

// Profiles writes the profiles as a chart for each table, or for programs as a row for each value.
func Profiles(w io.Writer, format Format, tables []TableProfile) error {
	if format != Table {
		var columns []Column
		for _, name := range []string{
			"table", "column", "type", "rows", "nulls", "pos", "item", "count", "low", "high", "unlisted_high",
		} {
			columns = append(columns, Column{Name: name})
		}
		return NewPrinter(w, format).Print(columns, profileRows(tables))
	}
	width := TerminalWidth(w)
	charts := make([]chart, len(tables))
	for i, table := range tables {
		charts[i] = profileChart(table, width)
	}
	return writeCharts(w, charts, width)
}

// profileRows gives a column without listed values one row, in which the value's cells are NULL.
func profileRows(tables []TableProfile) Rows {
	return func(yield func([]core.Item, error) bool) {
		for _, t := range tables {
			for _, c := range t.Columns {
				column := []core.Item{
					core.Text(t.Name), core.Text(c.Name), core.Text(c.Type), core.Int(t.Rows), core.Int(c.Nulls),
				}
				for i := range max(len(c.Values), 1) {
					value := make([]core.Item, 5)
					if i < len(c.Values) {
						v := c.Values[i]
						value = []core.Item{core.Int(int64(i + 1)), v.Item, v.Count.Item(), v.Low.Item(), v.High.Item()}
					}
					if !yield(slices.Concat(column, value, []core.Item{core.Int(c.UnlistedHigh)}), nil) {
						return
					}
				}
			}
		}
	}
}

func profileChart(table TableProfile, width int) chart {
	c := chart{
		group: fmt.Sprintf("%s: %s, %s",
			Escape(table.Name), counted(table.Rows, "row"), counted(int64(len(table.Columns)), "column")),
		columns:    []string{"column", "type", "nulls", "most frequent", "count", "share"},
		itemColumn: 3,
		fullBar:    float64(table.Rows),
	}
	names := columnLabels(table.Columns, width)
	isInexact := false
	for i, column := range table.Columns {
		about := []gridCell{textCell(names[i]), textCell(column.Type), numberCell(percent(column.Nulls, table.Rows))}
		if len(column.Values) == 0 {
			blank := numberCell("")
			remark, most := "(all NULL)", blank
			switch {
			case table.Rows == 0:
				remark = "(no rows)"
			case column.UnlistedHigh > 0:
				remark, most = "(all rare)", numberCell("<="+strconv.FormatInt(column.UnlistedHigh, 10))
			}
			c.rows = append(c.rows, chartRow{cells: append(about, blank, most, blank, blank), remark: remark})
		}
		for _, v := range column.Values {
			bounds := rangeCell(udf.Row{Low: v.Low, High: v.High})
			isInexact = isInexact || bounds.text != ""
			cells := slices.Concat(about, []gridCell{
				{}, numberCell(v.Count.String()), numberCell(percent(v.Count.Int(), table.Rows)), bounds,
			})
			c.rows = append(c.rows, chartRow{cells: cells, item: v.Item, low: v.Low.Float(), high: v.High.Float()})
			about = make([]gridCell, len(about))
		}
	}
	c.alignsItemsLeft = true
	if isInexact {
		c.columns = append(c.columns, "low..high")
	}
	return c
}

// columnLabels gives the names at most a quarter of a terminal.
func columnLabels(columns []ColumnProfile, width int) []string {
	labels := make([]string, len(columns))
	widths := make(map[string]int, len(columns))
	for i, column := range columns {
		labels[i] = Escape(column.Name)
		widths[labels[i]] = min(max(width/4, narrowestItem), maxColumnWidth)
	}
	if width > 0 {
		shortened := shortenApart(widths)
		for i, label := range labels {
			labels[i] = shortened[label]
		}
	}
	return labels
}

// percent keeps 0% and 100% for none and all.
func percent(part, whole int64) string {
	if part == 0 {
		return "0%"
	}
	return percentOf(float64(part) / float64(whole))
}

func counted(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
