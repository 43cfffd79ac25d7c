package main

import (
	"github.com/spf13/cobra"

	"github.com/freqsql/freqsql/pgsink"
)

func newPgRebuildCommand(db *pgSession) *cobra.Command {
	return withYesFlag(&cobra.Command{
		Use:   "rebuild NAME [--yes]",
		Short: "Count a summary's table afresh",
		Long: `Have the sink count a summary's table afresh, which also retries a failed summary.

A summary of changes, with a window or over _commit_time starts again from empty. One of inserts
forgets the rows that have since been deleted. Final buckets stay. The command says what it would
discard, and on a terminal asks first.`,
		Example: "  freqsql pg rebuild top_urls",
		Args:    wantArgs(1, "a summary's name"),
		RunE: func(cmd *cobra.Command, args []string) error {
			err := confirmLoss(cmd, db, func(l pgsink.Loss) pgsink.Amount { return amountOf(l, args[0], l.ByRebuild) })
			if err != nil {
				return err
			}
			rebuild := func(c *pgsink.Client) error { return c.Rebuild(cmd.Context(), args[0]) }
			if err := db.do(cmd.Context(), rebuild); err != nil {
				return err
			}
			sayWhatFollows(cmd, db, "marked "+quoted(args[0])+" for a rebuild")
			return nil
		},
	})
}

func newPgDropCommand(db *pgSession) *cobra.Command {
	return withYesFlag(&cobra.Command{
		Use:     "drop NAME [--yes]",
		Short:   "Remove a summary",
		Long:    "Remove a summary and its results. The replication slot goes with the last summary.",
		Example: "  freqsql pg drop top_urls",
		Args:    wantArgs(1, "a summary's name"),
		RunE: func(cmd *cobra.Command, args []string) error {
			err := confirmLoss(cmd, db, func(l pgsink.Loss) pgsink.Amount { return amountOf(l, args[0], l.ByDrop) })
			if err != nil {
				return err
			}
			drop := func(c *pgsink.Client) error { return c.Drop(cmd.Context(), args[0]) }
			if err := db.do(cmd.Context(), drop); err != nil {
				return err
			}
			say(cmd, "dropped %s", quoted(args[0]))
			return nil
		},
	})
}

func newPgUninstallCommand(db *pgSession) *cobra.Command {
	return withYesFlag(&cobra.Command{
		Use:   "uninstall [--yes]",
		Short: "Remove every summary, the slot, the publications and the schema",
		Long: "Remove every summary, the replication slot, the publications and the freqsql schema.\n" +
			"Stop the sink first.",
		Example: "  freqsql pg uninstall --dsn postgres://owner@localhost/shop",
		Args:    wantArgs(0, "no arguments"),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := confirmLoss(cmd, db, func(l pgsink.Loss) pgsink.Amount { return l.ByDrop }); err != nil {
				return err
			}
			uninstall := func(c *pgsink.Client) error { return c.Uninstall(cmd.Context()) }
			if err := db.do(cmd.Context(), uninstall); err != nil {
				return err
			}
			say(cmd, "uninstalled: this database has no freqsql slot, publication or schema")
			return nil
		},
	})
}

func newPgTrustCommand(db *pgSession) *cobra.Command {
	return &cobra.Command{
		Use:   "trust NAME",
		Short: "Let a summary run the code that it has stopped at",
		Long: `Let a summary that has stopped at another role's function, operator or domain run it, and go on.

That role can then do whatever the sink's role can, by changing its code. 'freqsql pg status' names it.`,
		Example: "  freqsql pg trust top_urls",
		Args:    wantArgs(1, "a summary's name"),
		RunE: func(cmd *cobra.Command, args []string) error {
			var roles []string
			err := db.do(cmd.Context(), func(c *pgsink.Client) (err error) {
				roles, err = c.Trust(cmd.Context(), args[0])
				return err
			})
			if err != nil {
				return err
			}
			for _, role := range roles {
				say(cmd, "%s now trusts the role %s", quoted(args[0]), quoted(role))
			}
			if len(roles) == 0 {
				say(cmd, "%s already trusts all the code that it uses", quoted(args[0]))
			}
			return nil
		},
	}
}
