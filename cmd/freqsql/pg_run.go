package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/freqsql/freqsql/cmd/internal/cli/interrupt"
	"github.com/freqsql/freqsql/cmd/internal/pg/pgmetrics"
	"github.com/freqsql/freqsql/pgsink"
)

func newPgRunCommand(db *pgSession) *cobra.Command {
	var options pgsink.Options
	var listen string
	cmd := &cobra.Command{
		Use:   "run [--once] [--listen ADDR] [--jobs N] [--rebuild-every 10m]",
		Short: "Run the sink, which fills the summaries and keeps them up to date",
		Long: `Run the sink, which fills the database's summaries and keeps them up to date.

It logs to standard error and reconnects by itself. A second sink waits, and takes over when the
first ends. Ctrl-C or SIGTERM stops it cleanly, and kill -9 loses nothing either.`,
		Example: `  freqsql pg run --listen 127.0.0.1:9187
  freqsql pg run --once --jobs 8`,
		Args: wantArgs(0, "no arguments"),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if options.Jobs < 1 {
				return fmt.Errorf("--jobs is %d; want 1 or more", options.Jobs)
			}
			options.Logger = slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
			sink, err := pgsink.New(db.dsn, options)
			if err != nil {
				return err
			}
			if cmd.Flags().Changed("listen") {
				stop, err := serveMetrics(listen, pgmetrics.New(sink.Stats, db.status), options.Logger)
				if err != nil {
					return fmt.Errorf("--listen is %s: %w; want a free port, such as 127.0.0.1:9187",
						quoted(listen), err)
				}
				defer stop()
			}
			// The sink takes up to five seconds to store, and then cancels its statement.
			interrupt.SetGrace(cmd.Context(), 10*time.Second)
			err = sink.Run(cmd.Context())
			if errors.Is(err, context.Canceled) && !options.Once {
				return nil
			}
			return err
		},
	}
	flags := cmd.Flags()
	flags.BoolVar(&options.Once, "once", false, "apply everything committed so far, and exit")
	flags.StringVar(&listen, "listen", "", "serve /metrics and /healthz at `ADDR`; a port alone means every interface")
	flags.IntVar(&options.Jobs, "jobs", 2, "scan a table's existing rows on `N` connections")
	flags.Var((*durationFlag)(&options.RebuildEvery), "rebuild-every",
		"the least time between two rebuilds of a summary that has become imprecise (default 1s)")
	return cmd
}

func withHost(address string) string {
	if address != "" && strings.Trim(address, "0123456789") == "" {
		return ":" + address
	}
	return address
}

// serveMetrics returns once it is listening. No request is running when stop returns.
func serveMetrics(address string, handler *pgmetrics.Endpoints, log *slog.Logger) (stop func(), err error) {
	address = withHost(address)
	// Listen would take an empty address, as from an unset variable, for any port on every interface.
	if _, port, err := net.SplitHostPort(address); err != nil || port == "" {
		return nil, errors.New("it names no port")
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, err
	}
	log.Info("serving /metrics and /healthz", "address", listener.Addr().String())
	server := &http.Server{
		Handler:      handler,
		ReadTimeout:  10 * time.Second,
		WriteTimeout: 30 * time.Second,
		IdleTimeout:  2 * time.Minute,
		ErrorLog:     slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			log.Error("no longer serving /metrics and /healthz", "error", err)
		}
	}()
	return func() {
		_ = server.Close()
		handler.Close()
	}, nil
}
