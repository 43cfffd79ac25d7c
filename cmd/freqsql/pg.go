package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink"
)

func newPgCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "pg COMMAND [--dsn DSN]",
		Short: "Keep live summaries of Postgres tables",
		Long: `Keep summaries of Postgres tables up to date by logical replication, and store them where
plain SQL can read them. The server needs wal_level = logical, and no extension.
'freqsql pg scan' counts a table once, and needs only SELECT.

Each command connects by --dsn, or else by PGHOST, PGUSER, PGDATABASE and the other PG*
variables. Other users of this machine can see arguments: keep a password in ~/.pgpass.`,
		Example: `  freqsql pg add top_urls public.requests 'topk(url, 100)'
  freqsql pg run &
  freqsql pg show top_urls --watch`,
		DisableFlagsInUseLine: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return cmd.Help()
			}
			return errors.New(
				"no such command; want add, run, status, show, estimate, web, scan, trust, rebuild, drop or uninstall")
		},
	}
	cmd.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		// For -dsn=..., the complaint goes on to quote the whole argument, password and all.
		complaint, _, _ := strings.Cut(err.Error(), " in -")
		return fmt.Errorf("%s; usage: %s", complaint, cmd.UseLine())
	})
	db := &pgSession{}
	cmd.PersistentFlags().StringVar(&db.dsn, "dsn", "",
		"connect by this `DSN`: postgres://user@host/database, or 'host=... user=...'")
	cmd.AddCommand(newPgAddCommand(db), newPgRunCommand(db), newPgStatusCommand(db), newPgShowCommand(db),
		newPgEstimateCommand(db), newPgWebCommand(db), newPgScanCommand(db), newPgRebuildCommand(db),
		newPgTrustCommand(db), newPgDropCommand(db), newPgUninstallCommand(db))
	for _, sub := range cmd.Commands() {
		sub.DisableFlagsInUseLine = true
		run := sub.RunE
		sub.RunE = func(cmd *cobra.Command, args []string) error {
			defer db.close()
			db.onWait = func(blockers string) { warn(cmd, "waiting for "+blockers) }
			return run(cmd, args)
		}
	}
	return cmd
}

// wantArgs does not repeat the arguments, since a stray one may be part of a DSN.
func wantArgs(n int, what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != n {
			return fmt.Errorf("want %s, got %s; usage: %s", what, counted(len(args), "argument"), cmd.UseLine())
		}
		return nil
	}
}

// A pgSession is a connection that is made when first needed, and again after a failure.
type pgSession struct {
	dsn    string
	onWait func(blockers string)
	client *pgsink.Client
}

func (s *pgSession) do(ctx context.Context, work func(*pgsink.Client) error) error {
	if s.client == nil {
		client, err := pgsink.Connect(ctx, s.dsn)
		if err != nil {
			return err
		}
		client.OnWait(s.onWait)
		s.client = client
	}
	err := work(s.client)
	if err != nil {
		s.close()
	}
	return err
}

// read is like do, but retries, since the connection may have died since its last use. The work must be
// safe to repeat.
func (s *pgSession) read(ctx context.Context, work func(*pgsink.Client) error) error {
	if s.client != nil && s.do(ctx, work) == nil {
		return nil
	}
	return s.do(ctx, work)
}

func (s *pgSession) status(ctx context.Context) (status pgsink.Status, err error) {
	err = s.read(ctx, func(c *pgsink.Client) error {
		status, err = c.Status(ctx)
		return err
	})
	if status.Replica { // the DSN may list a primary too, which the next connection prefers
		s.close()
	}
	return status, err
}

func (s *pgSession) close() {
	if s.client != nil {
		_ = s.client.Close()
		s.client = nil
	}
}

// say prints one line for people, which may quote users' text.
func say(cmd *cobra.Command, format string, args ...any) {
	fmt.Fprintln(cmd.OutOrStdout(), render.Escape(fmt.Sprintf(format, args...)))
}

func warn(cmd *cobra.Command, warning string) {
	if warning != "" {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", render.Escape(warning))
	}
}

// warnOf prints the warnings that a check finds. They are advice, so an error in it does not fail the command.
func warnOf(cmd *cobra.Command, db *pgSession, check func(*pgsink.Client) ([]pgsink.Warning, error)) {
	var warnings []pgsink.Warning
	err := db.read(cmd.Context(), func(c *pgsink.Client) (err error) {
		warnings, err = check(c)
		return err
	})
	for _, w := range warnings {
		warn(cmd, quotedName.ReplaceAllStringFunc(w.String(), printableName))
	}
	if err != nil {
		warn(cmd, "cannot check for further faults: "+err.Error())
	}
}

func warnOfDatabase(cmd *cobra.Command, db *pgSession) {
	warnOf(cmd, db, func(c *pgsink.Client) ([]pgsink.Warning, error) { return c.Warnings(cmd.Context()) })
}

func quoted(text string) string { return core.Text(text).Quoted() }

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
