package main

import (
	"context"
	"fmt"
	"os/exec"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/internal/testkit/pgtest"
	"github.com/freqsql/freqsql/pgsink"
)

var ctx = context.Background()

const megabyte = 1e6

// A server is a cluster with an empty table, requests.
type server struct {
	cluster *pgtest.Cluster
	dsn     string
	conn    *pgx.Conn
	client  *pgsink.Client
}

func startServer(settings ...string) *server {
	s := &server{cluster: report.Must(pgtest.Start(append(settings, "fsync=on")...))}
	s.dsn = s.cluster.DSN("postgres", "postgres")
	s.conn, s.client = s.connect(), report.Must(pgsink.Connect(ctx, s.dsn))
	s.exec("CREATE TABLE requests (id bigint, url text); ALTER TABLE requests REPLICA IDENTITY FULL")
	return s
}

func (s *server) close() {
	report.Check(s.client.Close())
	report.Check(s.conn.Close(ctx))
	report.Check(s.cluster.Close())
}

func (s *server) connect() *pgx.Conn { return report.Must(pgx.Connect(ctx, s.dsn)) }

func (s *server) exec(sql string) { report.Must(s.conn.Exec(ctx, sql)) }

func value[T any](conn *pgx.Conn, sql string, args ...any) (v T) {
	report.Check(conn.QueryRow(ctx, sql, args...).Scan(&v))
	return v
}

// insertRequests draws from a million URLs, the nth about 1/n as often as the first.
func insertRequests(rows int) string {
	return fmt.Sprintf("INSERT INTO requests SELECT i, '/item/' || floor(1e6::float8 ^ random()) "+
		"FROM generate_series(1, %d) i", rows)
}

func (s *server) addTopURLs() {
	report.Check(s.client.Add(ctx, pgsink.Definition{Name: "top_urls", Table: "requests", Call: "topk(url, 100)"}))
}

// catchUp runs a sink until it has stored all that was committed.
func (s *server) catchUp(jobs int) pgsink.Stats {
	sink := report.Must(pgsink.New(s.dsn, pgsink.Options{Once: true, Jobs: jobs, Logger: warnings}))
	report.Check(sink.Run(ctx))
	return sink.Stats()
}

// checkLive keeps a sink that has given up from passing for a fast one.
func (s *server) checkLive() {
	for _, summary := range report.Must(s.client.Status(ctx)).Summaries {
		if summary.State != pgsink.Live {
			report.Check(fmt.Errorf("%s is %s: %s", summary.Name, summary.State, summary.Message))
		}
	}
}

// program runs one of Postgres's own.
func (s *server) program(name string, args ...string) string {
	out, err := exec.Command(s.cluster.Bin(name), args...).CombinedOutput()
	if err != nil {
		report.Check(fmt.Errorf("%s: %w\n%s", name, err, out))
	}
	return string(out)
}

func timed(job func()) time.Duration {
	start := time.Now()
	job()
	return time.Since(start)
}

func await(what string, done func() bool) {
	const patience = 5 * time.Minute
	for start := time.Now(); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Since(start) > patience {
			report.Check(fmt.Errorf("waited %v for %s", patience, what))
		}
	}
}
