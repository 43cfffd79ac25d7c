package follow

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgstream"
)

// A store commits on the primary alone, so that a standby which is down does not stop the sink. But after a failover
// the sink goes on from the store that the standby has, and needs the WAL since. So where there are synchronous
// standbys, a position is confirmed only once they have its store: a later commit, which waits for them, shows that.
type confirmer struct {
	config *pgx.ConnConfig
	// safe is the latest position that may be confirmed.
	safe atomic.Uint64

	waiting chan struct{} // closed when the last wait has ended; nil before the first
	conn    *pgx.Conn     // the running wait's
	// wasCancelled is set by the server's warning that a commit has stopped waiting.
	wasCancelled bool
	stored       pgstream.LSN
	retryAt      time.Time
}

// recordStore takes the position that a store has made safe on the primary.
func (c *confirmer) recordStore(position pgstream.LSN, hasStandbys bool) {
	c.stored = position
	if !hasStandbys {
		c.raise(position)
	}
}

func (c *confirmer) raise(position pgstream.LSN) {
	for safe := c.safe.Load(); safe < uint64(position); safe = c.safe.Load() {
		c.safe.CompareAndSwap(safe, uint64(position))
	}
}

func (c *confirmer) position() pgstream.LSN { return pgstream.LSN(c.safe.Load()) }

// advance starts to wait for the standbys, if a store needs it and no wait is running.
func (c *confirmer) advance(ctx context.Context) {
	if c.waiting != nil {
		select {
		case <-c.waiting:
		default:
			return
		}
	}
	if c.position() >= c.stored || time.Now().Before(c.retryAt) {
		return
	}
	position, done := c.stored, make(chan struct{})
	c.waiting = done
	go func() {
		defer close(done)
		if c.awaitStandbys(ctx) {
			c.raise(position)
		} else {
			c.retryAt = time.Now().Add(time.Second)
		}
	}()
}

func (c *confirmer) awaitStandbys(ctx context.Context) (haveStore bool) {
	if c.conn == nil || c.conn.IsClosed() {
		config := c.config.Copy()
		config.OnNotice = func(*pgconn.PgConn, *pgconn.Notice) { c.wasCancelled = true }
		conn, err := pgx.ConnectConfig(ctx, config)
		if err != nil {
			return false
		}
		c.conn = conn
	}
	c.wasCancelled = false
	// A commit waits only if its transaction has written to the WAL.
	_, err := c.conn.Exec(ctx, `SET client_min_messages = warning; SET synchronous_commit = on;
		SELECT pg_logical_emit_message(true, 'freqsql_standby', '')`)
	return err == nil && !c.wasCancelled
}

// finish gives the standbys a moment to get the last store.
func (c *confirmer) finish(ctx context.Context) {
	for deadline := time.Now().Add(2 * time.Second); c.position() < c.stored && time.Now().Before(deadline); {
		c.advance(ctx)
		if pgdb.Pause(ctx, 5*time.Millisecond) != nil {
			return
		}
	}
}

// close is for when the context of the waits has ended.
func (c *confirmer) close() {
	if c.waiting != nil {
		<-c.waiting
	}
	if c.conn != nil {
		pgdb.Disconnect(c.conn)
	}
}
