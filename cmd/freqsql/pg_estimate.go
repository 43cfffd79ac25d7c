package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink"
)

func newPgEstimateCommand(db *pgSession) *cobra.Command {
	format := render.Table
	cmd := &cobra.Command{
		Use:   "estimate NAME ITEM [--format F]",
		Short: "Print the count of any one item",
		Long: `Print the estimated count of one item, listed or not: a bare number, or a row for each group.

ITEM is read as Postgres reads a value of the counted column. Put -- before one that starts with -.`,
		Example: `  freqsql pg estimate top_urls /index.html
  freqsql pg estimate balances -- -1`,
		Args: wantArgs(2, "a summary's name and an item"),
		RunE: func(cmd *cobra.Command, args []string) error {
			var estimates []pgsink.Estimate
			summary, err := readSummary(cmd.Context(), db, args[0], func(c *pgsink.Client) (err error) {
				estimates, err = c.Estimate(cmd.Context(), args[0], args[1])
				return err
			})
			if err != nil {
				return err
			}
			defer warn(cmd, summary.caveat())
			if format == render.Table && summary.GroupBy == "" && len(estimates) == 1 {
				_, err := fmt.Fprintln(cmd.OutOrStdout(), estimates[0].Count)
				return err
			}
			var rows [][]core.Item
			for _, e := range estimates {
				rows = append(rows, []core.Item{e.Key, e.Count.Item()})
			}
			return printRows(render.NewPrinter(cmd.OutOrStdout(), format), []string{"group_key", "estimate"}, rows)
		},
	}
	cmd.Flags().Var(&format, "format", "how to print the estimates")
	return cmd
}
