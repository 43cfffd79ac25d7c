package main

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/pgsink"
)

func newPgAddCommand(db *pgSession) *cobra.Command {
	var d pgsink.Definition
	cmd := &cobra.Command{
		Use: "add NAME TABLE CALL [--where EXPR] [--group-by EXPR] [--count rows|inserts|changes] " +
			"[--window 1h | --bucket 1h --keep 30d [--final-after 2d]] [--time EXPR] [--allow-published]",
		Short: "Define a summary of a table",
		Long: `Define a summary of a table, for 'freqsql pg run' to fill and keep up to date.

CALL is an aggregate over columns, expressions and _commit_time; (a, b) is a key of several.
Tables, columns, expressions and --where are written in Postgres's SQL. No table of yours is
altered: if one needs a change, add refuses and prints the statement.

  --count rows     mirrors the table: a delete subtracts and an update moves
  --count inserts  counts arrivals; the default for decayed_freq and whatever goes by commit time
  --count changes  counts every insert, update and delete from now on

--window counts only the latest period. --bucket keeps an answer for each period until --keep has
passed, for freqsql.history and 'freqsql pg show --from --to'. Both go by the commit time, or by
--time. With --final-after, an older bucket no longer changes, so the history outlives the rows.

The first add creates the schema freqsql. It refuses if that would be replicated to someone else.`,
		Example: `  freqsql pg add top_urls public.requests 'topk(url, 100)'
  freqsql pg add by_status requests 'topk(url, 10)' --group-by status
  freqsql pg add subnets requests 'hhh_prefix(ip, 0.01)' --window 1h
  freqsql pg add hot_rows requests 'topk(id, 20)' --count changes
  freqsql pg add paid orders 'topk(product, 10, price * quantity)' --where "status = 'paid'"
  freqsql pg add hourly orders 'topk(product, 10)' --time created_at --bucket 1h --keep 30d`,
		Args: wantArgs(3, "a name, a table and a call"),
		RunE: func(cmd *cobra.Command, args []string) error {
			d.Name, d.Table, d.Call = args[0], args[1], args[2]
			if d.MaxGroups < 1 {
				return fmt.Errorf("--max-groups is %d; want 1 or more", d.MaxGroups)
			}
			if cmd.Flags().Changed("where") && strings.TrimSpace(d.Where) == "" { // as from a variable that is not set
				return errors.New("--where is empty; want a condition, or leave the flag out")
			}
			if cmd.Flags().Changed("max-groups") && d.GroupBy == "" {
				return errors.New("--max-groups needs --group-by")
			}
			err := db.do(cmd.Context(), func(c *pgsink.Client) error { return c.Add(cmd.Context(), d) })
			if refusal, ok := errors.AsType[*pgsink.RefusalError](err); ok && len(refusal.Mend) > 0 {
				printRefusal(cmd.ErrOrStderr(), refusal)
				return fmt.Errorf("%s was not added", quoted(d.Name))
			}
			if err != nil {
				return err
			}
			sayWhatFollows(cmd, db, "added "+quoted(d.Name))
			warnOf(cmd, db, func(c *pgsink.Client) ([]pgsink.Warning, error) {
				return c.SummaryWarnings(cmd.Context(), d.Name)
			})
			warnOfDatabase(cmd, db)
			return nil
		},
	}
	flags := cmd.Flags()
	flags.StringVar((*string)(&d.Count), "count", "", "what to count: `rows|inserts|changes`")
	flags.StringVar(&d.GroupBy, "group-by", "", "keep a summary for each value of `EXPR`")
	flags.IntVar(&d.MaxGroups, "max-groups", pgsink.DefaultMaxGroups, "skip the rows of groups past the first `N`")
	flags.Var((*durationFlag)(&d.Window), "window", "count only the latest period of this length, such as 1h or 7d")
	flags.StringVar(&d.Where, "where", "", "count only the rows that meet the condition `EXPR`")
	flags.StringVar(&d.Time, "time", "", "have the window or the buckets follow `EXPR`, and not the commit time")
	flags.Var((*durationFlag)(&d.Bucket), "bucket", "keep an answer for each period of this length, such as 1h")
	flags.Var((*durationFlag)(&d.Keep), "keep", "drop the buckets that are older than this, such as 30d")
	flags.Var((*durationFlag)(&d.FinalAfter), "final-after", "change no bucket that ended longer ago, such as 2d")
	flags.BoolVar(&d.AllowPublished, "allow-published", false,
		"create the schema freqsql even if other replication would carry it")
	return cmd
}

// sayWhatFollows reports a change that is already made, so an error in it does not fail the command.
func sayWhatFollows(cmd *cobra.Command, db *pgSession, done string) {
	status, err := db.status(cmd.Context())
	switch {
	case err != nil:
		say(cmd, "%s", done)
		warn(cmd, "cannot tell whether a sink is running: "+err.Error())
	case status.Running:
		say(cmd, "%s; the running sink will fill it and keep it up to date", done)
	default:
		say(cmd, "%s; start 'freqsql pg run' to fill it and keep it up to date", done)
		warn(cmd, unreadSlotWarning(status))
	}
}

func printRefusal(w io.Writer, refusal *pgsink.RefusalError) {
	fmt.Fprintf(w, "%s. To mend it:\n\n", render.Escape(strings.TrimSuffix(refusal.Reason, ".")))
	printStatements(w, refusal.Mend)
	if len(refusal.Alternative) > 0 {
		fmt.Fprintf(w, "%s:\n\n", refusal.Advice)
		printStatements(w, refusal.Alternative)
	} else if refusal.Advice != "" {
		fmt.Fprintf(w, "%s.\n\n", refusal.Advice)
	}
}

func printStatements(w io.Writer, statements []string) {
	for _, statement := range statements {
		fmt.Fprintln(w, render.Escape(quotedName.ReplaceAllStringFunc(statement, printableName)))
	}
	fmt.Fprintln(w)
}

var quotedName = regexp.MustCompile(`(?:U&)?"(?:[^"]|"")*"`)

// printableName spells a quoted name with SQL's own escapes, so that it still names the same thing.
func printableName(name string) string {
	if render.Escape(name) == name || strings.HasPrefix(name, "U&") {
		return name
	}
	spelled := []byte("U&")
	for _, r := range name {
		if char := string(r); r == '\\' || render.Escape(char) != char {
			spelled = fmt.Appendf(spelled, `\+%06X`, r)
		} else {
			spelled = append(spelled, char...)
		}
	}
	return string(spelled)
}
