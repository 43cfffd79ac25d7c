package pgtest

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
)

// Standby starts a read replica of the cluster, which lasts as long as the test. It has the cluster's
// settings and then the given ones, and streams through the physical slot "standby".
func (c *Cluster) Standby(t testing.TB, settings ...string) *Cluster {
	t.Helper()
	f, err := c.in.newFolder()
	if err != nil {
		t.Fatal(err)
	}
	standby := &Cluster{in: c.in, folder: f, remove: sync.OnceValue(f.remove)}
	t.Cleanup(func() {
		if err := standby.Close(); err != nil {
			t.Error(err)
		}
	})
	err = run(c.in.command(f, c.Bin("pg_basebackup"), "--pgdata", f.data(),
		"--dbname", "dbname=postgres user=postgres host="+c.Host(),
		"--write-recovery-conf", "--create-slot", "--slot=standby", "--checkpoint=fast", "--no-sync"))
	if err == nil {
		err = standby.addSettings(settings)
	}
	if err == nil {
		err = standby.Restart()
	}
	if err != nil {
		t.Fatal(err)
	}
	return standby
}

func (c *Cluster) addSettings(settings []string) error {
	path := filepath.Join(c.DataDir(), "postgresql.conf")
	inherited, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := c.configure(settings); err != nil {
		return err
	}
	added, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return os.WriteFile(path, append(inherited, added...), 0o600)
}

// Promote makes a standby a primary, and waits until it is one.
func (c *Cluster) Promote() error {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	conn, err := pgconn.Connect(ctx, c.DSN("postgres", "postgres"))
	if err != nil {
		return err
	}
	return errors.Join(conn.Exec(ctx, "DO $$ BEGIN ASSERT pg_promote(); END $$").Close(), conn.Close(ctx))
}

// JointDSN is a connection URL that lists several clusters as its hosts.
func JointDSN(database, user string, clusters ...*Cluster) string {
	var hosts []string
	for _, c := range clusters {
		hosts = append(hosts, c.Host())
	}
	return fmt.Sprintf("postgres:///%s?host=%s&port=5432&sslmode=disable&user=%s",
		url.PathEscape(database), strings.Join(hosts, ","), url.QueryEscape(user))
}
