package main

import (
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink"
	"github.com/freqsql/freqsql/udf"
)

func newPgShowCommand(db *pgSession) *cobra.Command {
	format := render.Table
	var watch, changes bool
	var asked span
	cmd := &cobra.Command{
		Use:   "show NAME [--from TIME] [--to TIME] [--changes | --watch] [--format F]",
		Short: "Print a summary's ranked items",
		Long: `Print a summary's ranked items, group by group. A summary that is not live, has a gap or has
skipped rows gets a warning on standard error, and one that has failed is an error.

A summary with buckets shows its current one. --from and --to merge the buckets of a span, which
includes its start and not its end. A TIME is a date or an ISO time, in UTC unless it has an offset.
--changes lists what rose and fell against the span of the same length just before.

--watch redraws the bars on a terminal until Ctrl-C. Elsewhere, or as csv or json, it prints the
answer again whenever it changes.`,
		Example: `  freqsql pg show top_urls --watch
  freqsql pg show top_urls --format csv > top_urls.csv
  freqsql pg show hourly --from 2024-03-01 --to 2024-03-08`,
		Args: wantArgs(1, "a summary's name"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if changes && watch {
				return errors.New("--changes compares once; leave out --watch")
			}
			if changes {
				return showChanges(cmd, db, args[0], asked, format)
			}
			a, err := readAnswer(cmd.Context(), db, args[0], asked)
			if err != nil {
				return err
			}
			if watch {
				return watchAnswer(cmd.Context(), db, a, newWatcher(cmd, format))
			}
			defer warn(cmd, a.caveat()) // last, where a long answer does not scroll it away
			defer printNotes(cmd, a.notes)
			return a.print(cmd.OutOrStdout(), format)
		},
	}
	asked.addFlags(cmd)
	cmd.Flags().BoolVar(&changes, "changes", false, "list what rose and fell from the span before")
	cmd.Flags().BoolVar(&watch, "watch", false, "keep showing the answer as it changes")
	cmd.Flags().Var(&format, "format", "how to print the answer")
	return cmd
}

// An answer is what a summary lists at one moment.
type answer struct {
	freshness
	asked  span
	groups []pgsink.Group
	notes  []string
}

func readAnswer(ctx context.Context, db *pgSession, name string, asked span) (a answer, err error) {
	var merged pgsink.Span
	a.freshness, err = readSummary(ctx, db, name, func(c *pgsink.Client) (err error) {
		if asked.isGiven() {
			merged, err = c.History(ctx, name, asked.from, asked.to)
			a.groups = merged.Groups
			return err
		}
		a.groups, err = c.Results(ctx, name)
		return err
	})
	a.asked = asked
	a.notes = spanNotes(a.Definition, asked, merged)
	if asked.isGiven() {
		a.spanStart = &merged.From
	}
	return a, err
}

func printNotes(cmd *cobra.Command, notes []string) {
	for _, note := range notes {
		cmd.PrintErrln("note:", note)
	}
}

func (a answer) print(w io.Writer, format render.Format) error {
	if format == render.Table {
		return a.printBars(w, render.TerminalWidth(w))
	}
	var rows [][]core.Item
	for _, group := range a.groups {
		for i, row := range group.Rows {
			rows = append(rows, append([]core.Item{group.Key}, row.Values(i+1)...))
		}
	}
	return render.NewPrinter(w, format).PrintRows(append([]string{"group_key"}, udf.Columns()...), rows)
}

// printBars fits the bars in width, unless that is 0.
func (a answer) printBars(w io.Writer, width int) error {
	rankings := make([]render.Ranking, max(len(a.groups), 1))
	for i, group := range a.groups {
		rankings[i].Rows = group.Rows
		switch {
		case a.GroupBy == "":
		case group.Key.Kind() == core.KindNull:
			rankings[i].Group = render.Escape(a.GroupBy + " IS NULL")
		default:
			rankings[i].Group = render.Escape(a.GroupBy + " = " + group.Key.String())
		}
	}
	return render.Rankings(w, rankings, width)
}
