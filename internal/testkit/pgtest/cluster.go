// Package pgtest runs real, throw-away Postgres clusters for tests and benchmarks.
//
// A cluster listens only on a Unix socket in a private folder, and ends with the
// process that started it. The server is the one in FREQSQL_PG_BIN, or else the
// one on PATH or in Debian's folders.
package pgtest

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// patience bounds every wait. It is long because test machines are busy.
const patience = 60 * time.Second

var defaults = []string{
	"wal_level=logical", "fsync=off", "max_replication_slots=64", "max_wal_senders=64",
	"max_connections=200", "timezone=UTC",
}

// Cluster is a server and its data.
type Cluster struct {
	in        *installation
	folder    *folder
	databases atomic.Int64
	remove    func() error

	mu     sync.Mutex
	server *os.Process // nil while stopped
	exited chan struct{}
}

// Start makes a cluster and starts it. Settings read "name=value"; they go in
// postgresql.conf, so ALTER SYSTEM can change them.
func Start(settings ...string) (*Cluster, error) {
	in, err := install()
	if err != nil {
		return nil, err
	}
	f, err := in.newFolder()
	if err != nil {
		return nil, err
	}
	c := &Cluster{in: in, folder: f, remove: sync.OnceValue(f.remove)}
	err = run(in.command(f, "cp", "-Rp", in.template.data(), f.data()))
	if err == nil {
		err = c.configure(slices.Concat(defaults, settings))
	}
	if err == nil {
		err = c.Restart()
	}
	if err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

// New starts a cluster that lasts as long as the test.
func New(t testing.TB, settings ...string) *Cluster {
	t.Helper()
	c, err := Start(settings...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := c.Close(); err != nil {
			t.Error(err)
		}
	})
	return c
}

func (c *Cluster) configure(settings []string) error {
	var lines []byte
	for _, setting := range settings {
		name, value, ok := strings.Cut(setting, "=")
		if !ok {
			return fmt.Errorf("setting %q: want name=value", setting)
		}
		lines = fmt.Appendf(lines, "%s = '%s'\n", name, strings.ReplaceAll(value, "'", "''"))
	}
	return os.WriteFile(filepath.Join(c.DataDir(), "postgresql.conf"), lines, 0o600)
}

// Restart starts the server after Stop, and waits until it takes connections.
// A server that is running is first stopped.
func (c *Cluster) Restart() error {
	if err := c.Stop("fast"); err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	log, err := os.OpenFile(c.logPath(), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return err
	}
	cmd := c.in.command(c.folder, c.Bin("postgres"),
		"-D", c.DataDir(), "-k", c.folder.path, "-p", "5432", "-c", "listen_addresses=")
	cmd.Stdout, cmd.Stderr = log, log
	if err := errors.Join(cmd.Start(), log.Close()); err != nil {
		return err
	}
	exited := make(chan struct{})
	c.server, c.exited = cmd.Process, exited
	go func() {
		_ = cmd.Wait() // The log says why.
		close(exited)
	}()

	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	for {
		conn, err := pgconn.Connect(ctx, c.DSN("postgres", "postgres"))
		if err == nil {
			return conn.Close(ctx)
		}
		select {
		case <-exited:
			return fmt.Errorf("the server ended while starting:\n%s", c.Log())
		case <-ctx.Done():
			return fmt.Errorf("the server did not start: %w\n%s", err, c.Log())
		case <-time.After(10 * time.Millisecond):
		}
	}
}

// Stop stops the server in one of pg_ctl's modes, and waits for it.
func (c *Cluster) Stop(mode string) error {
	signal, ok := map[string]os.Signal{
		"smart": syscall.SIGTERM, "fast": syscall.SIGINT, "immediate": syscall.SIGQUIT,
	}[mode]
	if !ok {
		return fmt.Errorf("stop mode %q: want smart, fast or immediate", mode)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.server == nil {
		return nil
	}
	if err := c.server.Signal(signal); err != nil && !errors.Is(err, os.ErrProcessDone) {
		return err
	}
	select {
	case <-c.exited:
		c.server = nil
		return nil
	case <-time.After(patience):
		return fmt.Errorf("the server still runs %v after a %s stop", patience, mode)
	}
}

// Close stops the server and removes its data.
func (c *Cluster) Close() error { return errors.Join(c.Stop("immediate"), c.remove()) }

// Bin is the path of a Postgres program. A server that comes without clients
// borrows those of another installation.
func (c *Cluster) Bin(name string) string {
	if holds(c.in.bin, name) {
		return filepath.Join(c.in.bin, name)
	}
	for _, folder := range binFolders() {
		if holds(folder, name) {
			return filepath.Join(folder, name)
		}
	}
	return name
}

// DSN is a connection URL that has a query part already. The superuser is postgres.
func (c *Cluster) DSN(database, user string) string {
	return fmt.Sprintf("postgres:///%s?host=%s&port=5432&sslmode=disable&user=%s",
		url.PathEscape(database), c.folder.path, strings.ReplaceAll(url.QueryEscape(user), "+", "%20"))
}

// Version is the server's major version.
func (c *Cluster) Version() int { return c.in.major }

// Host is the folder of the server's socket, as PGHOST would give it. The port is 5432.
func (c *Cluster) Host() string { return c.folder.path }

// DataDir is the server's data folder.
func (c *Cluster) DataDir() string { return c.folder.data() }

// Log is what the server has logged so far.
func (c *Cluster) Log() string {
	log, err := os.ReadFile(c.logPath())
	if err != nil {
		return err.Error()
	}
	return string(log)
}

func (c *Cluster) logPath() string { return filepath.Join(c.folder.path, "log") }
