package follow

import (
	"context"
	"fmt"
	"time"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/scan"
)

// The limits on waits. A wait for a lock is reported by a [pgdb.LockWatcher], and the others here.
const (
	// transactionWait is how long a sink waits for one of the application's transactions to end.
	transactionWait = 10 * time.Minute
	// visibilityWait is how long it waits for a commit that it has been sent to become visible.
	visibilityWait = time.Minute
)

// awaitVisible waits until the catalog shows what the open transaction did.
func (f *follower) awaitVisible(ctx context.Context) error {
	const cause = "which has committed but is not visible, as while a synchronous standby is down"
	began := time.Now()
	reported := false
	for {
		now, err := scan.ReadSnapshot(ctx, f.conn)
		if err != nil || now.Sees(f.open.xid) {
			return err
		}
		if time.Since(began) > visibilityWait {
			return fmt.Errorf("waited %v for transaction %d, %s", visibilityWait, f.open.xid, cause)
		}
		if time.Since(began) > pgdb.ReportAfter && !reported {
			f.log.Warn("waiting", "for", fmt.Sprintf("transaction %d, %s", f.open.xid, cause))
			reported = true
		}
		if err := pgdb.Pause(ctx, 10*time.Millisecond); err != nil {
			return err
		}
	}
}

// reportWriters names what holds up a backfill. The wait holds no lock and delays
// no other summary, so only a sink that runs once gives up.
func (f *follower) reportWriters(ctx context.Context, s *summary) error {
	b := s.backfill
	if b.WritersWait.Began.IsZero() {
		b.WritersWait.Began = time.Now()
		s.AwaitedWriters = ""
	}
	if time.Since(b.WritersWait.Began) < pgdb.ReportAfter || time.Since(b.WritersWait.ReportedAt) < pgdb.RemindEvery {
		return nil
	}
	writers, err := pgdb.DescribeTransactions(ctx, f.conn, b.Writers)
	if err != nil {
		return err
	}
	if writers == "" && len(b.Streamed) > 0 {
		writers = fmt.Sprintf("transaction %d, which has committed but is not visible", b.Streamed[0])
	}
	if writers == "" {
		return nil
	}
	if f.consumer.options.Once && time.Since(b.WritersWait.Began) > transactionWait {
		return fmt.Errorf("the backfill of %s has waited %v for %s", plan.Quoted(s.Name), transactionWait, writers)
	}
	b.WritersWait.ReportedAt = time.Now()
	s.AwaitedWriters = writers
	s.log.Warn("the backfill is waiting", "for", writers)
	return nil
}
