// Demo shows the live page over a throw-away Postgres and synthetic shop traffic. `make demo` runs it.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"net"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/internal/testkit/pgtest"
)

const installAdvice = `The demo needs the server programs of Postgres 14 or later: on Debian or Ubuntu,
"sudo apt-get install postgresql"; with Homebrew, "brew install postgresql".`

// The limits on WAL bound the disk that the demo takes, even if its sink is held up.
var serverSettings = []string{
	"shared_buffers=32MB", "min_wal_size=32MB", "max_wal_size=64MB", "max_slot_wal_keep_size=256MB",
	"log_checkpoints=off",
}

func main() {
	freqsql := flag.String("freqsql", "bin/freqsql", "the `path` of the freqsql command")
	port := flag.String("port", "",
		"the page's `port` on 127.0.0.1 (default "+usualPort+", or a free one if that is taken)")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	err := run(ctx, *freqsql, *port)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "demo:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, freqsql, port string) error {
	listener, err := reservePort(port)
	if err != nil {
		return err
	}
	defer func() { _ = listener.Close() }()

	fmt.Println("Starting a throw-away Postgres with synthetic orders...")
	cluster, err := pgtest.Start(serverSettings...)
	if errors.Is(err, pgtest.ErrNoServer) {
		return fmt.Errorf("%w\n%s", err, installAdvice)
	}
	if err != nil {
		return err
	}

	commands := newCommands(ctx, freqsql, cluster.DSN(database, "postgres"))
	err = show(commands.ctx, cluster, commands, listener)
	if commands.ctx.Err() != nil {
		// The work was only cut short. If a command failed, stop says so.
		err = nil
	}
	return errors.Join(err, commands.stop(), cluster.Close())
}

// show sets everything up, and then keeps orders coming until ctx ends.
func show(ctx context.Context, cluster *pgtest.Cluster, commands *commands, listener net.Listener) error {
	if err := createDatabase(ctx, cluster); err != nil {
		return err
	}
	conn, err := pgx.Connect(ctx, commands.dsn)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(context.Background()) }()
	orders := newTraffic(time.Now())
	if err := openShop(ctx, conn, orders); err != nil {
		return err
	}
	if err := addSummaries(ctx, commands.dsn); err != nil {
		return err
	}
	if err := commands.start("run"); err != nil {
		return err
	}
	if err := commands.startPage(listener); err != nil {
		return err
	}
	fmt.Printf("\n  The page:      http://%s/\n  The database:  psql '%s'\n\n"+
		"Ctrl-C stops the demo and removes its data.\n", listener.Addr(), commands.dsn)
	return trade(ctx, conn, orders)
}
