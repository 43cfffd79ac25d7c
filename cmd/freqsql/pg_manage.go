package main

import (
	"github.com/spf13/cobra"

	"github.com/freqsql/freqsql/pgsink"
)

func newPgRebuildCommand(db *pgSession) *cobra.Command {
	return &cobra.Command{
		Use:   "rebuild NAME",
		Short: "Count a summary's table afresh",
		Long: `Have the sink count a summary's table afresh, which also retries a failed summary.

A summary of changes, with a window or over _commit_time starts again from empty. One of inserts
forgets the rows that have since been deleted.`,
		Example: "  freqsql pg rebuild top_urls",
		Args:    wantArgs(1, "a summary's name"),
		RunE: func(cmd *cobra.Command, args []string) error {
			rebuild := func(c *pgsink.Client) error { return c.Rebuild(cmd.Context(), args[0]) }
			if err := db.do(cmd.Context(), rebuild); err != nil {
				return err
			}
			sayWhatFollows(cmd, db, "marked "+quoted(args[0])+" for a rebuild")
			return nil
		},
	}
}

func newPgDropCommand(db *pgSession) *cobra.Command {
	return &cobra.Command{
		Use:     "drop NAME",
		Short:   "Remove a summary",
		Long:    "Remove a summary and its results. The replication slot goes with the last summary.",
		Example: "  freqsql pg drop top_urls",
		Args:    wantArgs(1, "a summary's name"),
		RunE: func(cmd *cobra.Command, args []string) error {
			drop := func(c *pgsink.Client) error { return c.Drop(cmd.Context(), args[0]) }
			if err := db.do(cmd.Context(), drop); err != nil {
				return err
			}
			say(cmd, "dropped %s", quoted(args[0]))
			return nil
		},
	}
}

func newPgUninstallCommand(db *pgSession) *cobra.Command {
	return &cobra.Command{
		Use:   "uninstall",
		Short: "Remove every summary, the slot, the publications and the schema",
		Long: "Remove every summary, the replication slot, the publications and the freqsql schema.\n" +
			"Stop the sink first.",
		Example: "  freqsql pg uninstall --dsn postgres://owner@localhost/shop",
		Args:    wantArgs(0, "no arguments"),
		RunE: func(cmd *cobra.Command, _ []string) error {
			uninstall := func(c *pgsink.Client) error { return c.Uninstall(cmd.Context()) }
			if err := db.do(cmd.Context(), uninstall); err != nil {
				return err
			}
			say(cmd, "uninstalled: this database has no freqsql slot, publication or schema")
			return nil
		},
	}
}
