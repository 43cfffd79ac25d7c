package render

import (
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/coverage"
	"github.com/freqsql/freqsql/udf"
)

// optionalColumns are shown only if some row has something to say in them.
var optionalColumns = []struct {
	name string
	cell func(udf.Row) gridCell
}{
	{"low..high", rangeCell},
	{"share", shareCell},
	{"certain", certainCell},
	{"residual", func(r udf.Row) gridCell { return numberCell(rounded(r.Residual, math.Round)) }},
	{"rate", func(r udf.Row) gridCell { return numberCell(rounded(r.Rate, math.Round)) }},
}

// A Ranking is a summary result, with the lines to put above it. Either may be empty.
type Ranking struct {
	Group string // such as a [GroupHeading]; safe for a terminal
	Name  string
	Rows  []udf.Row
	// Coverage gives the shares, and the line below. It may be nil.
	Coverage *coverage.Coverage
	// HasNoOptions keeps that line from advising any.
	HasNoOptions bool
}

// Rankings writes summary results for people: numbered rows, each with a bar for its count. Their
// columns line up, and fit in width unless that is 0.
func Rankings(w io.Writer, rankings []Ranking, width int) error {
	charts := make([]chart, len(rankings))
	for i, r := range rankings {
		charts[i] = rankingChart(r)
	}
	return writeCharts(w, charts, width)
}

func rankingChart(r Ranking) chart {
	c := chart{group: r.Group, name: Escape(r.Name), columns: []string{"pos", "item", "count"}, itemColumn: 1}
	r.Rows = withShares(r.Rows, r.Coverage)
	c.footer = footer(r.Rows, r.Coverage)
	if r.HasNoOptions {
		c.footer, _, _ = strings.Cut(c.footer, adviceStart)
	}
	var extras []func(udf.Row) gridCell
	for _, column := range optionalColumns {
		if slices.ContainsFunc(r.Rows, func(row udf.Row) bool { return column.cell(row).text != "" }) {
			c.columns = append(c.columns, column.name)
			extras = append(extras, column.cell)
		}
	}
	for _, node := range prefixTree(r.Rows) {
		row := r.Rows[node.row]
		cells := []gridCell{
			numberCell(strconv.Itoa(node.row + 1)), {}, numberCell(rounded(row.Count.Item(), math.Round)),
		}
		for _, extra := range extras {
			cells = append(cells, extra(row))
		}
		c.rows = append(c.rows, chartRow{
			cells: cells, branch: node.branch, item: row.Item, low: row.Low.Float(), high: row.High.Float(),
		})
		c.fullBar = max(c.fullBar, row.High.Float())
	}
	return c
}

// rangeCell rounds outwards, so that the range shown still holds the true count.
func rangeCell(row udf.Row) gridCell {
	if row.Low.Item() == row.High.Item() {
		return numberCell("")
	}
	return numberCell(rounded(row.Low.Item(), math.Floor) + ".." + rounded(row.High.Item(), math.Ceil))
}

func certainCell(row udf.Row) gridCell {
	switch {
	case row.Certain.Kind() == core.KindNull:
		return textCell("")
	case row.Certain.Int() == 0:
		return textCell("no")
	}
	return textCell("yes")
}

// rounded shortens a real to two decimals, or to four significant digits if that is more.
// NULL is blank.
func rounded(number core.Item, round func(float64) float64) string {
	if number.Kind() == core.KindNull {
		return ""
	}
	if number.Kind() != core.KindReal {
		return number.String()
	}
	f := number.Real()
	if size := math.Abs(f); size < 1e-18 || size > 1e13 {
		return number.String() // scaling would not be exact
	}
	scale := math.Pow10(max(2, 3-int(math.Floor(math.Log10(math.Abs(f))))))
	return core.Real(round(f*scale) / scale).String()
}
