//go:build browser

package browser

import (
	"context"
	"errors"
	"fmt"
	"os"
	"testing"

	"github.com/freqsql/freqsql/bench/internal/chromium"
	"github.com/freqsql/freqsql/bench/internal/command"
	"github.com/freqsql/freqsql/internal/testkit/pgtest"
)

// All tests share these. A test that stops the cluster must not be parallel.
var (
	freqsql command.Binary
	cluster *pgtest.Cluster
	browser context.Context
)

func TestMain(m *testing.M) {
	if err := runTests(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func runTests(m *testing.M) (err error) {
	folder, err := os.MkdirTemp("", "freqsql-browser")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	freqsql, err = command.Build(folder)
	if err != nil {
		return err
	}
	cluster, err = pgtest.Start()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, cluster.Close()) }()
	tab, stopBrowser, err := chromium.Start()
	if err != nil {
		return err
	}
	defer stopBrowser()
	browser = tab
	m.Run()
	return nil
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A site is a database with a table of orders, and the processes that follow and show it.
type site struct {
	*pgtest.DB
	t       *testing.T
	web     *command.Process
	address string
}

func newSite(t *testing.T) *site {
	s := &site{DB: cluster.Database(t), t: t, address: "127.0.0.1:0"}
	s.Exec(`CREATE TABLE orders (product text, country text, ip inet, at timestamptz DEFAULT now());
		ALTER TABLE orders REPLICA IDENTITY FULL`)
	return s
}

func (s *site) order(count int, product, country string) {
	s.Exec("INSERT INTO orders (product, country) SELECT $2, nullif($3, '') FROM generate_series(1, $1::int)",
		count, product, country)
}

// start runs a subcommand of freqsql pg, until the test ends at the latest.
func (s *site) start(args ...string) *command.Process {
	s.t.Helper()
	process, err := freqsql.Start(append([]string{"pg", "--dsn", s.DSN}, args...)...)
	check(s.t, err)
	s.t.Cleanup(func() {
		if err := process.Stop(); err != nil {
			s.t.Error(err)
		} else if s.t.Failed() && process.Output() != "" {
			s.t.Logf("pg %s printed:\n%s", args[0], process.Output())
		}
	})
	return process
}

func (s *site) add(name, call string, flags ...string) {
	s.t.Helper()
	check(s.t, s.start(append([]string{"add", name, "orders", call}, flags...)...).Wait())
}

// startSink returns once every summary is live or has failed.
func (s *site) startSink() *command.Process {
	s.t.Helper()
	sink := s.start("run")
	pgtest.Eventually(s.t, func() string {
		return s.Text("SELECT summary || ' is ' || state FROM freqsql.status WHERE state NOT IN ('live', 'failed')")
	})
	return sink
}

// serve starts pg web, at the same address if it has run before.
func (s *site) serve(flags ...string) {
	s.t.Helper()
	s.web = s.start(append([]string{"web", "--listen", s.address}, flags...)...)
	address, err := s.web.Address()
	check(s.t, err)
	s.address = address
}
