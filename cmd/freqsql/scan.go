package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"

	"github.com/spf13/cobra"

	"github.com/freqsql/freqsql/cmd/internal/output/progress"
	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/cmd/internal/query/strictquotes"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/call"
	"github.com/freqsql/freqsql/internal/coverage"
	"github.com/freqsql/freqsql/internal/skipped"
	"github.com/freqsql/freqsql/sqlite"
	"github.com/freqsql/freqsql/udf"
)

func newScanCommand() *cobra.Command {
	var options sqlite.GroupOptions
	var groupBy string
	format := render.Table
	cmd := &cobra.Command{
		Use: "scan [--jobs N] [--partition block|hash] [--where EXPR] [--group-by COLUMN] [--max-groups N] " +
			"[--format F] TABLE CALL DB...",
		Short: "Run an aggregate over SQLite databases on every core",
		Long: `Run an aggregate over a table or view of one or more SQLite databases, on several
connections, and print the merged answer, or with --group-by one for each value of a column.

CALL is written as in SQL, over plain columns and literals.`,
		Example: `  freqsql scan requests 'topk(url, 100)' logs/*.db
  freqsql scan --where 'status >= 500' requests 'hhh_prefix(ip, 0.01)' app.db
  freqsql scan --group-by status requests 'topk(url, 10)' app.db
  freqsql scan --partition hash --format csv requests 'cm_state(url)' app.db`,
		DisableFlagsInUseLine: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) < 3 {
				return errors.New("want a table, a call and at least one database; usage: " + cmd.UseLine())
			}
			switch {
			case cmd.Flags().Changed("group-by") && groupBy == "":
				return errors.New("--group-by is empty; want the name of a column")
			case cmd.Flags().Changed("max-groups") && groupBy == "":
				return errors.New("--max-groups needs --group-by")
			case options.MaxGroups < 1:
				return fmt.Errorf("--max-groups is %d; want 1 or more", options.MaxGroups)
			}
			parsed, err := call.Parse(args[1])
			if err != nil {
				return fmt.Errorf("%w; filter with --where, and scan a view to count an expression; usage: %s",
					err, cmd.UseLine())
			}
			if err := strictquotes.Use(); err != nil {
				return err
			}
			cores := runtime.GOMAXPROCS(0)
			if options.Jobs == 0 {
				options.Jobs = min(cores, sqlite.MaxJobs)
			}
			// With no processor idle, Go's scheduler keeps taking one from a job that is inside SQLite.
			runtime.GOMAXPROCS(cores + 1)
			bar := progress.New(cmd.ErrOrStderr())
			bar.Start("scanning", 0)
			var count skipped.Count
			options.Progress = func(rows int64, share float64) {
				count.Rows = rows
				bar.SetRows(rows, share)
			}
			options.Skipped = func(rows int64) { count.Invalid = rows }
			if format == render.Table {
				defer coverage.Ask()()
			}
			groups, err := scanGroups(cmd.Context(), args[0], args[1], groupBy, args[2:], options)
			bar.Close()
			if err != nil {
				return err
			}
			if count.Invalid > 0 {
				fmt.Fprintln(cmd.ErrOrStderr(), count.Note(parsed.Function.Name))
			}
			return printScanned(cmd.OutOrStdout(), format, parsed.Function.Result, groupBy, groups)
		},
	}
	flags := cmd.Flags()
	flags.IntVar(&options.Jobs, "jobs", 0, "read on `N` connections at once (default: one for each core)")
	flags.StringVar((*string)(&options.Partition), "partition", string(sqlite.Block),
		"share the counting by rows or by items: `block|hash`")
	flags.StringVar(&options.Where, "where", "", "count only the rows for which the SQL `EXPR` is true")
	flags.StringVar(&groupBy, "group-by", "", "give an answer for each value of `COLUMN`")
	flags.IntVar(&options.MaxGroups, "max-groups", sqlite.DefaultMaxGroups, "fail past `N` groups")
	flags.Var(&format, "format", "how to print the answer")
	return cmd
}

// scanGroups gives the whole table as one group if groupBy is empty.
func scanGroups(
	ctx context.Context, table, call, groupBy string, paths []string, options sqlite.GroupOptions,
) ([]sqlite.Group, error) {
	if groupBy != "" {
		return sqlite.ScanGroups(ctx, table, call, groupBy, paths, options)
	}
	result, err := sqlite.Scan(ctx, table, call, paths, options.ScanOptions)
	return []sqlite.Group{{Result: result}}, err
}

func printScanned(w io.Writer, format render.Format, kind udf.Type, groupBy string, groups []sqlite.Group) error {
	if kind == udf.JSON && format == render.Table {
		return printRankings(w, groupBy, groups)
	}
	var columns []render.Column
	if groupBy != "" {
		// The column's own name could be one of those that follow.
		columns = append(columns, render.Column{Name: "group_key"})
	}
	for _, name := range scannedColumns(kind) {
		columns = append(columns, render.Column{Name: name})
	}
	return render.NewPrinter(w, format).Print(columns, func(yield func([]core.Item, error) bool) {
		for _, group := range groups {
			rows, err := scannedRows(kind, group.Result)
			if err != nil {
				yield(nil, err)
				return
			}
			for _, row := range rows {
				if groupBy != "" {
					row = slices.Insert(row, 0, group.Value)
				}
				if !yield(row, nil) {
					return
				}
			}
		}
	})
}

func scannedColumns(kind udf.Type) []string {
	switch kind {
	case udf.Number:
		return []string{"estimate"}
	case udf.State:
		return []string{"state"}
	}
	return udf.Columns()
}

func scannedRows(kind udf.Type, result core.Item) ([][]core.Item, error) {
	if kind != udf.JSON {
		return [][]core.Item{{result}}, nil
	}
	ranking, err := udf.ParseResult([]byte(result.Text()))
	rows := make([][]core.Item, len(ranking))
	for i, row := range ranking {
		rows[i] = row.Values(i + 1)
	}
	return rows, err
}

func printRankings(w io.Writer, groupBy string, groups []sqlite.Group) error {
	if len(groups) == 0 {
		_, err := fmt.Fprintln(w, "no rows, so no groups")
		return err
	}
	rankings := make([]render.Ranking, len(groups))
	for i, group := range groups {
		rows, err := udf.ParseResult([]byte(group.Result.Text()))
		if err != nil {
			return err
		}
		rankings[i].Rows = rows
		rankings[i].Coverage = coverage.Of(group.Result.Text())
		if groupBy != "" {
			rankings[i].Group = render.GroupHeading(groupBy, group.Value)
		}
	}
	return render.Rankings(w, rankings, render.TerminalWidth(w))
}
