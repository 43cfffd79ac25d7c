package render

import (
	"io"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/coverage"
)

// An unfolder prints each summary result of a row as a ranking, under a line with the row's other cells.
type unfolder struct {
	w         io.Writer
	columns   []Column
	width     int
	isSummary []bool // by column
}

func newUnfolder(w io.Writer, columns []Column, width int) *unfolder {
	return &unfolder{w: w, columns: columns, width: width, isSummary: make([]bool, len(columns))}
}

// findSummaries notes the columns that hold results, and reports whether any has so far.
func (u *unfolder) findSummaries(rows [][]core.Item) (found bool) {
	for i := range u.columns {
		u.isSummary[i] = u.isSummary[i] || u.holdsResults(rows, i)
		found = found || u.isSummary[i]
	}
	return found
}

// holdsResults takes [] for an empty result only if the column has no other kind of value.
func (u *unfolder) holdsResults(rows [][]core.Item, column int) bool {
	hasEmpty, hasOther := false, false
	for _, row := range rows {
		ranking, isResult := summaryResult(u.columns[column], row[column])
		switch {
		case isResult && (len(ranking) > 0 || hasCoverage(row[column])):
			return true
		case isResult:
			hasEmpty = true
		case row[column].Kind() != core.KindNull:
			hasOther = true
		}
	}
	return hasEmpty && !hasOther
}

func (u *unfolder) write(p page) error {
	if !p.isFirst {
		if _, err := io.WriteString(u.w, "\n"); err != nil {
			return err
		}
	}
	var charts []chart
	for _, row := range p.rows {
		charts = append(charts, u.charts(row)...)
	}
	isOnlyCell := p.isFirst && p.isLast && len(p.rows) == 1 && len(u.columns) == 1
	if isOnlyCell {
		charts[0].name = ""
	}
	return writeCharts(u.w, charts, u.width)
}

func (u *unfolder) charts(row []core.Item) (charts []chart) {
	var others []string
	for i, cell := range row {
		name := u.columns[i].Name
		if ranking, ok := summaryResult(Column{MaybeJSON: true}, cell); ok && u.isSummary[i] {
			covered := coverage.Of(cell.Text())
			charts = append(charts, rankingChart(Ranking{Name: name, Rows: ranking, Coverage: covered}))
		} else {
			others = append(others, GroupHeading(name, cell))
		}
	}
	if len(charts) == 0 {
		charts = []chart{rankingChart(Ranking{})}
		charts[0].isHeadingOnly = true
	}
	for i := range charts {
		charts[i].group, charts[i].continuesGroup = strings.Join(others, ", "), i > 0
	}
	return charts
}
