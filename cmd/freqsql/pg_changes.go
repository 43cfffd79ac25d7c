package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink"
)

func showChanges(cmd *cobra.Command, db *pgSession, name string, asked span, format render.Format) error {
	var comparison pgsink.Comparison
	summary, err := readSummary(cmd.Context(), db, name, func(c *pgsink.Client) (err error) {
		comparison, err = c.Compare(cmd.Context(), name, asked.from, asked.to)
		return err
	})
	if err != nil {
		return err
	}
	summary.spanStart = &comparison.Earlier.From
	defer warn(cmd, summary.caveat())
	defer printNotes(cmd, comparisonNotes(summary, comparison))

	names := []string{"group_key", "pos", "item", "old_count", "new_count", "delta", "low", "high", "certain"}
	first := 0
	if format == render.Table && summary.GroupBy == "" {
		first = 1
	}
	var rows [][]core.Item
	for _, group := range comparison.Groups {
		for i, c := range group.Changes {
			row := append([]core.Item{group.Key, core.Int(int64(i + 1))}, render.ChangeCells(c, format)...)
			rows = append(rows, row[first:])
		}
	}
	return render.NewPrinter(cmd.OutOrStdout(), format).PrintRows(names[first:], rows)
}

// comparisonNotes says which spans were compared, and why they may not be alike.
func comparisonNotes(summary freshness, c pgsink.Comparison) []string {
	notes := []string{fmt.Sprintf("the new counts are %v, and the old ones %v",
		span{c.Later.From, c.Later.To}, span{c.Earlier.From, c.Earlier.To})}
	if c.Later.To.After(summary.asOf) {
		notes = append(notes, "the new span is not over yet, so an item may only seem to fall")
	}
	if c.Earlier.From.Before(c.Earlier.KeptFrom) {
		notes = append(notes, fmt.Sprintf("buckets are kept for %s, so nothing before %s is counted, "+
			"and an item may only seem to rise",
			formatDuration(summary.Keep), formatTime(c.Earlier.KeptFrom, time.RFC3339)))
	}
	if c.Earlier.From.Before(c.CountedFrom) && !c.Earlier.From.Before(c.Earlier.KeptFrom) {
		notes = append(notes, fmt.Sprintf("little or nothing was counted before %s, so an item may only seem to rise",
			formatTime(c.CountedFrom, time.RFC3339)))
	}
	return notes
}
