package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/freqsql/freqsql/cmd/internal/output/progress"
	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/pgsink"
	"github.com/freqsql/freqsql/sqlite"
	"github.com/freqsql/freqsql/udf"
)

func newPgScanCommand(db *pgSession) *cobra.Command {
	var options pgsink.ScanOptions
	format := render.Table
	cmd := &cobra.Command{
		Use:   "scan TABLE CALL [--where EXPR] [--group-by EXPR] [--max-groups N] [--jobs N] [--format F]",
		Short: "Run an aggregate over a table or view once, with no set-up",
		Long: `Run an aggregate over one snapshot of a table or view, and print the answer. It needs only
SELECT, creates nothing, and works on a read replica.

The arguments of CALL, the filter and the group are Postgres's SQL, and may use now() and
subqueries. A table is read on several connections where that cannot change the answer.
Skipped rows and groups get a warning on standard error.`,
		Example: `  freqsql pg scan orders 'topk(product, 10, price * quantity)' --group-by country
  freqsql pg scan orders 'hhh_prefix(ip, 0.05)' --where 'total > 100' --jobs 4
  freqsql pg scan requests 'topk(url, 10)' --where "created_at > now() - interval '1 day'"
  freqsql pg scan requests 'cm_state(url)' --format csv > state.csv`,
		Args: wantArgs(2, "a table and a call"),
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case cmd.Flags().Changed("where") && options.Where == "":
				return errors.New("--where is empty; want a condition")
			case cmd.Flags().Changed("group-by") && options.GroupBy == "":
				return errors.New("--group-by is empty; want a column or an expression")
			case cmd.Flags().Changed("max-groups") && options.GroupBy == "":
				return errors.New("--max-groups needs --group-by")
			case options.MaxGroups < 1:
				return fmt.Errorf("--max-groups is %d; want 1 or more", options.MaxGroups)
			case options.Jobs < 1:
				return fmt.Errorf("--jobs is %d; want 1 or more", options.Jobs)
			}
			bar := progress.New(cmd.ErrOrStderr())
			bar.Start("scanning", 0)
			options.Progress = bar.SetRows
			result, err := pgsink.Scan(cmd.Context(), db.dsn, args[0], args[1], options)
			bar.Close()
			if err != nil {
				return err
			}
			defer warnOfOmissions(cmd, result, options.MaxGroups) // last, where a long answer does not scroll them away
			return printPgScanned(cmd.OutOrStdout(), format, options.GroupBy, result)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&options.Where, "where", "", "count only the rows that meet the condition `EXPR`")
	flags.StringVar(&options.GroupBy, "group-by", "", "give an answer for each value of `EXPR`")
	flags.IntVar(&options.MaxGroups, "max-groups", pgsink.DefaultMaxGroups, "leave out the groups past the first `N`")
	flags.IntVar(&options.Jobs, "jobs", 2, "read on at most `N` connections")
	flags.Var(&format, "format", "how to print the answer")
	return cmd
}

func warnOfOmissions(cmd *cobra.Command, result pgsink.ScanResult, maxGroups int) {
	if result.Skipped > 0 {
		warn(cmd, fmt.Sprintf("%s could not be counted; one reason: %s",
			counted(int(result.Skipped), "row"), result.SkipReason))
	}
	if result.PastGroupLimit > 0 {
		warn(cmd, fmt.Sprintf("left out %s in groups past the first %d; raise --max-groups",
			counted(int(result.PastGroupLimit), "row"), maxGroups))
	}
}

func printPgScanned(w io.Writer, format render.Format, groupBy string, result pgsink.ScanResult) error {
	if result.Type != udf.JSON {
		groups := make([]sqlite.Group, len(result.Groups))
		for i, group := range result.Groups {
			groups[i] = sqlite.Group{Value: group.Key, Result: group.Value}
		}
		return printScanned(w, format, result.Type, groupBy, groups)
	}
	var a answer
	a.GroupBy = groupBy
	for _, group := range result.Groups {
		if len(group.Rows) > 0 {
			a.groups = append(a.groups, pgsink.Group{Key: group.Key, Rows: group.Rows})
		}
	}
	return a.print(w, format)
}
