package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/cmd/internal/pg/completeness"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink"
)

func newPgStatusCommand(db *pgSession) *cobra.Command {
	format := render.Table
	cmd := &cobra.Command{
		Use:   "status [--format F]",
		Short: "List the summaries, with the sink's lag and the WAL that its slot retains",
		Example: `  freqsql pg status
  freqsql pg status --format json`,
		Args: wantArgs(0, "no arguments"),
		RunE: func(cmd *cobra.Command, _ []string) error {
			status, err := db.status(cmd.Context())
			if err != nil {
				return err
			}
			if format == render.Table {
				err = printStatusForPeople(cmd, status)
			} else {
				err = printStatusRows(render.NewPrinter(cmd.OutOrStdout(), format), status)
			}
			for _, table := range status.Unwritable {
				warn(cmd, fmt.Sprintf("%s has lost its replica identity, so Postgres rejects its updates and "+
					"deletes; run the sink, drop its summaries, or run: ALTER TABLE %[1]s REPLICA IDENTITY FULL;",
					table))
			}
			warn(cmd, unreadSlotWarning(status))
			warn(cmd, lostSlotWarning(status))
			for _, s := range status.Summaries {
				warn(cmd, completeness.NextStep(s))
			}
			warnOfDatabase(cmd, db)
			if status.Slot != "" && status.Unlimited {
				warn(cmd, "max_slot_wal_keep_size is unlimited, so the slot can fill the disk while no sink reads it; "+
					"set a limit, such as: ALTER SYSTEM SET max_slot_wal_keep_size = '10GB'; SELECT pg_reload_conf();")
			}
			return err
		},
	}
	cmd.Flags().Var(&format, "format", "how to print the status")
	return cmd
}

func unreadSlotWarning(status pgsink.Status) string {
	if status.Slot == "" || status.Running || status.Replica || status.SlotLoss != "" {
		return ""
	}
	return fmt.Sprintf("no sink is running, and the slot %s retains WAL "+
		"(%s so far) until 'freqsql pg run' reads it or the last summary is dropped",
		status.Slot, byteSize(status.RetainedBytes))
}

func lostSlotWarning(status pgsink.Status) string {
	if status.SlotLoss != "" {
		return fmt.Sprintf("the slot %s is lost, because %s; changes are being missed until 'freqsql pg run' "+
			"makes a new one", status.Slot, status.SlotLoss)
	}
	hasCounted := len(status.Summaries) > 0 && status.Position != ""
	if status.Slot != "" || status.Replica || !hasCounted {
		return ""
	}
	return "the replication slot is gone, so changes are being missed until 'freqsql pg run' makes a new one"
}

func printStatusForPeople(cmd *cobra.Command, status pgsink.Status) error {
	switch {
	case status.Running:
		say(cmd, "sink:          running")
	case status.Replica:
		say(cmd, "sink:          not heard from on this replica for 20 seconds")
	default:
		say(cmd, "sink:          not running")
	}
	if status.SlotLoss != "" {
		say(cmd, "slot:          %s, lost", status.Slot)
	} else if status.Slot != "" {
		say(cmd, "slot:          %s", status.Slot)
		if !status.AsOf.IsZero() {
			say(cmd, "lag:           %v, %s", status.Lag.Round(100*time.Millisecond), byteSize(status.LagBytes))
		}
		if !status.Replica {
			say(cmd, "retained WAL:  %s", byteSize(status.RetainedBytes))
		}
	}
	say(cmd, "")
	if len(status.Summaries) == 0 {
		say(cmd, "no summaries; define one with 'freqsql pg add'")
		return nil
	}
	var rows [][]core.Item
	for _, s := range status.Summaries {
		rows = append(rows, []core.Item{
			core.Text(s.Name), core.Text(string(s.State)), core.Text(s.Table), core.Text(s.Call),
			core.Text(describeCounting(s)),
			core.Text(formatTime(s.CompleteSince, time.RFC3339)), core.Int(s.Skipped), core.Text(s.Message),
		})
	}
	return render.NewPrinter(
		cmd.OutOrStdout(),
		render.Table,
	).PrintRows(
		[]string{"summary", "state", "table", "call", "counts", "complete_since", "skipped", "message"},
		rows,
	)
}

func describeCounting(s pgsink.SummaryStatus) string {
	counts := string(s.Count)
	if s.Window != 0 {
		counts += " in " + formatDuration(s.Window)
	}
	if s.Bucket != 0 {
		counts += " per " + formatDuration(s.Bucket)
	}
	if s.Time != "" {
		counts += " of " + s.Time
	}
	if s.Keep != 0 {
		counts += " for " + formatDuration(s.Keep)
	}
	if s.FinalAfter != 0 {
		counts += ", final after " + formatDuration(s.FinalAfter)
	}
	if s.GroupBy != "" {
		counts += fmt.Sprintf(" by %s (%d of %d groups)", s.GroupBy, s.Groups, s.MaxGroups)
	}
	if s.Where != "" {
		counts += " where " + s.Where
	}
	return counts
}

// printStatusRows repeats the sink's figures in each row, so that the result is one table.
func printStatusRows(printer *render.Printer, status pgsink.Status) error {
	running := core.Int(0)
	if status.Running {
		running = core.Int(1)
	}
	var asOf, lag, retained core.Item
	if !status.Replica {
		retained = core.Int(status.RetainedBytes)
	}
	if !status.AsOf.IsZero() {
		asOf, lag = core.Text(status.AsOf.UTC().Format(time.RFC3339Nano)), core.Real(status.Lag.Seconds())
	}
	var rows [][]core.Item
	for _, s := range status.Summaries {
		var maxGroups core.Item
		if s.GroupBy != "" {
			maxGroups = core.Int(int64(s.MaxGroups))
		}
		rows = append(rows, []core.Item{
			core.Text(s.Name), core.Text(string(s.State)), textOrNull(s.Message), core.Text(s.Table), core.Text(s.Call),
			core.Text(string(s.Count)), secondsOrNull(s.Window), textOrNull(s.GroupBy),
			core.Int(int64(s.Groups)), maxGroups,
			running, textOrNull(status.Slot), textOrNull(status.Position), asOf, lag,
			core.Int(status.LagBytes), retained,
			textOrNull(formatTime(s.CompleteSince, time.RFC3339Nano)), core.Int(s.Skipped),
			textOrNull(s.Where), textOrNull(s.Time), secondsOrNull(s.Bucket), secondsOrNull(s.Keep),
		})
	}
	return printer.PrintRows([]string{
		"summary", "state", "message", "table", "call", "count", "window_seconds", "group_by", "groups", "max_groups",
		"sink_running", "slot", "position", "as_of", "lag_seconds", "lag_bytes", "retained_bytes",
		"complete_since", "skipped",
		"filter", "time_column", "bucket_seconds", "keep_seconds",
	}, rows)
}

// formatTime is empty for the zero time.
func formatTime(t time.Time, layout string) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(layout)
}

func textOrNull(text string) core.Item {
	if text == "" {
		return core.Item{}
	}
	return core.Text(text)
}

func secondsOrNull(d time.Duration) core.Item {
	if d == 0 {
		return core.Item{}
	}
	return core.Real(d.Seconds())
}

// byteSize uses Postgres's units, which are powers of 1024, to compare with its settings.
func byteSize(bytes int64) string {
	size, unit := float64(bytes), ""
	for _, next := range []string{"kB", "MB", "GB", "TB"} {
		if size >= 1024 {
			size, unit = size/1024, next
		}
	}
	if unit == "" {
		return fmt.Sprintf("%d B", bytes)
	}
	return fmt.Sprintf("%.1f %s", size, unit)
}
