package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink"
)

func newPgEstimateCommand(db *pgSession) *cobra.Command {
	format := render.Table
	var asked span
	cmd := &cobra.Command{
		Use:   "estimate NAME ITEM [--from TIME] [--to TIME] [--format F]",
		Short: "Print the count of any one item",
		Long: `Print the estimated count of one item, listed or not: a number, or a row for each group. A number
that is not exact has its bounds after it. With buckets, --from and --to choose a span, as in show.

ITEM is read as Postgres reads a value of the counted column. Put -- before one that starts with -.`,
		Example: `  freqsql pg estimate top_urls /index.html
  freqsql pg estimate balances -- -1`,
		Args: wantArgs(2, "a summary's name and an item"),
		RunE: func(cmd *cobra.Command, args []string) error {
			var estimates []pgsink.Estimate
			var merged pgsink.Span
			summary, err := readSummary(cmd.Context(), db, args[0], func(c *pgsink.Client) (err error) {
				if asked.isGiven() {
					estimates, merged, err = c.EstimateSpan(cmd.Context(), args[0], args[1], asked.from, asked.to)
					return err
				}
				estimates, err = c.Estimate(cmd.Context(), args[0], args[1])
				return err
			})
			if err != nil {
				return err
			}
			if asked.isGiven() {
				summary.spanStart = &merged.From
			}
			defer warn(cmd, summary.caveat())
			defer printNotes(cmd, spanNotes(summary.Definition, asked, merged))
			return printEstimates(cmd.OutOrStdout(), format, summary.GroupBy != "", estimates)
		},
	}
	asked.addFlags(cmd)
	cmd.Flags().Var(&format, "format", "how to print the estimates")
	return cmd
}

func printEstimates(w io.Writer, format render.Format, isGrouped bool, estimates []pgsink.Estimate) (err error) {
	if format == render.Table && !isGrouped && len(estimates) == 1 {
		if e := estimates[0]; e.Low.Float() == e.High.Float() {
			_, err = fmt.Fprintln(w, e.Count)
		} else {
			_, err = fmt.Fprintf(w, "%v (%v to %v)\n", e.Count, e.Low, e.High)
		}
		return err
	}
	names := []string{"group_key", "estimate", "low", "high"}
	if format == render.CSV { // programs rely on its two columns
		names = names[:2]
	}
	var rows [][]core.Item
	for _, e := range estimates {
		row := []core.Item{e.Key, e.Count.Item(), e.Low.Item(), e.High.Item()}
		rows = append(rows, row[:len(names)])
	}
	return render.NewPrinter(w, format).PrintRows(names, rows)
}
