package top

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"time"

	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/coverage"
)

// print fits a table in width, unless that is 0.
func (a *answer) print(w io.Writer, format render.Format, width int) error {
	if format == render.Table && !a.Changes {
		return render.Rankings(w, a.rankings(), width)
	}
	names, rows := a.asRows(format)
	if err := render.NewPrinter(w, format).PrintRows(names, rows); err != nil || format != render.Table {
		return err
	}
	_, err := fmt.Fprintln(w, a.lastLineOfChanges())
	return err
}

func (a *answer) keys() []core.Item { return slices.SortedFunc(maps.Keys(a.groups), core.Item.Compare) }

func (a *answer) rankings() (rankings []render.Ranking) {
	for _, key := range a.keys() {
		r := render.Ranking{Rows: a.groups[key].rows, Coverage: &a.groups[key].Coverage, HasNoOptions: true}
		if a.GroupBy != "" {
			r.Group = render.GroupHeading(a.GroupBy, key)
		}
		rankings = append(rankings, r)
	}
	if rankings == nil {
		return []render.Ranking{{Coverage: new(coverage.Coverage)}}
	}
	return rankings
}

// asRows has a row for each item.
func (a *answer) asRows(format render.Format) (names []string, rows [][]core.Item) {
	names = []string{"group_key", "pos", "item", "count", "low", "high", "share", "certain"}
	if a.Prefixes {
		names[len(names)-1] = "residual"
	}
	if a.Changes {
		names = []string{"group_key", "pos", "item", "old_count", "new_count", "delta", "low", "high", "certain"}
	}
	for _, key := range a.keys() {
		r := a.groups[key]
		for i, row := range r.rows {
			var share core.Item
			if r.Total > 0 {
				share = core.Real(row.Count.Float() / r.Total)
			}
			rows = append(rows, []core.Item{
				key, core.Int(int64(i + 1)), row.Item, row.Count.Item(), row.Low.Item(), row.High.Item(), share,
				cmp.Or(row.Certain, row.Residual),
			})
		}
		for i, change := range r.changes {
			rows = append(rows, append([]core.Item{key, core.Int(int64(i + 1))}, render.ChangeCells(change, format)...))
		}
	}
	if a.GroupBy != "" {
		return names, rows
	}
	for i := range rows {
		rows[i] = rows[i][1:]
	}
	return names[1:], rows
}

func (a *answer) lastLineOfChanges() string {
	var newRows, oldRows int64
	for _, r := range a.groups {
		newRows += r.Rows
		oldRows += r.oldRows
	}
	verdict := "the counts are exact"
	if !a.isExact() {
		verdict = "the counts are estimates, and each delta is within low..high"
	}
	spell := func(unixMicro int64) string { return time.UnixMicro(unixMicro).UTC().Format(time.RFC3339) }
	return fmt.Sprintf("%d rows from %s to %s, against %d in the span before; %s",
		newRows, spell(a.since), spell(a.until), oldRows, verdict)
}

// jsonLine is one answer of --follow.
func (a *answer) jsonLine(now time.Time, rowsPerSecond float64) []byte {
	var counted int64
	for _, r := range a.groups {
		counted += r.Rows
	}
	line := fmt.Appendf(nil, `{"time":%q,"rows":%d,"skipped":%d,"rows_per_second":%.1f,"exact":%t,"items":[`,
		now.UTC().Format("2006-01-02T15:04:05.000Z"), counted, a.skipped.rows, rowsPerSecond, a.isExact())
	names, rows := a.asRows(render.JSON)
	for _, row := range rows {
		line = append(line, '{')
		for i, value := range row {
			line = append(value.AppendJSON(fmt.Appendf(line, "%q:", names[i])), ',')
		}
		line = append(line[:len(line)-1], "},"...)
	}
	return append(bytes.TrimSuffix(line, []byte(",")), "]}\n"...)
}
