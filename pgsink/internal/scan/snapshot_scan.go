package scan

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"

	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
)

// A snapshotScan counts the rows of one snapshot for several backfills, on several connections.
type snapshotScan struct {
	config *pgx.ConnConfig
	shares []*share
	reads  []leafRead
	// leader holds the snapshot, and the locks that keep the table from being rewritten under it.
	leader   *pgx.Conn
	exported string
	snapshot snapshot
	taken    time.Time // by the server's clock

	guardMutex sync.Mutex
	guardConn  *pgx.Conn // nil until a guard is checked

	cancel context.CancelFunc
	done   chan struct{}
	// These are set once done is closed.
	err      error
	hasPages bool
	took     time.Duration
}

// A share is one backfill's part in a scan. An error in it does not stop the others.
type share struct {
	plan        *plan.Plan
	finalBefore int64
	start       time.Time // of the rows that count, if they are dated
	whole       *plan.Counter
	err         atomic.Pointer[error]
}

func (s *share) fail(err error) { s.err.CompareAndSwap(nil, &err) }

func (s *share) failure() error {
	if err := s.err.Load(); err != nil {
		return *err
	}
	return nil
}

func (s *share) isWanted() bool { return s.err.Load() == nil }

// ErrBlocksDDL ends a scan whose lock would hold up DDL, and with it every write queued behind that.
var ErrBlocksDDL = errors.New("it gave way to a statement that needs the table to itself")

// errPartsDiffer says that the workers' counts cannot be merged, as when their weights overflow together.
var errPartsDiffer = errors.New("the parts of the table cannot be merged")

// ApplicationName marks a scan's connections.
const ApplicationName = "freqsql backfill"

const beginScan = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; " +
	"SET LOCAL application_name = '" + ApplicationName + "'; "

func openSnapshotScan(ctx context.Context, config *pgx.ConnConfig, backfills []*Backfill) (*snapshotScan, error) {
	leader, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return nil, err
	}
	s := &snapshotScan{config: config, leader: leader}
	for _, b := range backfills {
		s.shares = append(s.shares, &share{plan: b.Plan, finalBefore: b.FinalBefore})
	}
	s.reads, err = chooseReads(ctx, leader, s.shares)
	if err == nil {
		_, err = leader.Exec(ctx, beginScan+s.lockLeaves())
	}
	if err == nil {
		err = leader.QueryRow(ctx, "SELECT pg_export_snapshot(), clock_timestamp()").Scan(&s.exported, &s.taken)
	}
	if err == nil {
		s.snapshot, err = ReadSnapshot(ctx, leader)
	}
	if err != nil {
		pgdb.Disconnect(leader)
		return nil, err
	}
	return s, nil
}

// lockLeaves never waits, or it could queue behind DDL that is waiting for the scan's other connections.
func (s *snapshotScan) lockLeaves() string {
	var statements strings.Builder
	for _, read := range s.reads {
		statements.WriteString("LOCK ONLY " + read.name + " IN ACCESS SHARE MODE NOWAIT; ")
	}
	return statements.String()
}

func (s *snapshotScan) start(ctx context.Context, jobs int) {
	s.done = make(chan struct{})
	ctx, s.cancel = context.WithCancel(ctx)
	go func() {
		defer close(s.done)
		defer fault.Recover(&s.err)
		began := time.Now()
		s.err = s.run(ctx, jobs)
		s.took = time.Since(began)
	}()
}

// run closes the scan.
func (s *snapshotScan) run(ctx context.Context, jobs int) error {
	defer func() {
		pgdb.Disconnect(s.leader)
		if s.guardConn != nil {
			pgdb.Disconnect(s.guardConn)
		}
	}()
	tasks, err := s.split(ctx)
	if err != nil {
		return err
	}
	s.hasPages = len(tasks) > 0
	err = s.countWith(ctx, tasks, jobs)
	if errors.Is(err, errPartsDiffer) { // a single worker meets the rows that do not fit, and skips them
		return s.countWith(ctx, tasks, 1)
	}
	return err
}

// countWith gives its whole counts to each share that lacks them.
func (s *snapshotScan) countWith(ctx context.Context, tasks []task, jobs int) error {
	backfills := map[*share]*live.Backfill{}
	for _, sh := range s.shares {
		if sh.whole == nil {
			backfills[sh] = live.NewBackfill(sh.plan.Live, sh.finalBefore)
		}
	}
	workers := make([]*worker, min(jobs, len(tasks)))
	for i := range workers {
		workers[i] = &worker{snapshotScan: s, parts: map[*share]*plan.Counter{}}
		for sh, backfill := range backfills {
			workers[i].parts[sh] = sh.plan.Reading(backfill.NewPart())
		}
	}
	if err := s.runWorkers(ctx, workers, tasks); err != nil {
		return err
	}
	var differ error
	for sh, backfill := range backfills {
		if !sh.isWanted() {
			continue
		}
		var parts []*plan.Counter
		for _, w := range workers {
			parts = append(parts, w.parts[sh])
		}
		whole, err := mergeParts(sh.plan.Reading(backfill.NewPart()), parts)
		sh.whole = whole
		if err != nil && jobs == 1 {
			sh.fail(err)
		} else if err != nil {
			differ = err
		}
	}
	return differ
}

func (s *snapshotScan) runWorkers(ctx context.Context, workers []*worker, tasks []task) error {
	queue := make(chan task, len(tasks))
	for _, t := range tasks {
		queue <- t
	}
	close(queue)
	working, cancelWorkers := context.WithCancel(ctx)
	defer cancelWorkers()
	group, working := errgroup.WithContext(working)
	for _, w := range workers {
		group.Go(func() error { return w.work(working, queue) })
	}
	finished := make(chan error, 1)
	go func() { finished <- group.Wait() }()
	for {
		select {
		case err := <-finished:
			return err
		case <-time.After(50 * time.Millisecond):
			if err := s.checkNotBlocking(ctx); err != nil {
				cancelWorkers()
				<-finished //nolint:errcheck // they can only say that they were cancelled
				return err
			}
		}
	}
}

func mergeParts(whole *plan.Counter, parts []*plan.Counter) (*plan.Counter, error) {
	for _, part := range parts {
		if err := whole.Merge(part.Counter); err != nil {
			return nil, fmt.Errorf("%w: %w", errPartsDiffer, err)
		}
		whole.TakePanesOf(part)
	}
	return whole, nil
}

func (s *snapshotScan) checkNotBlocking(ctx context.Context) error {
	var leaves []uint32
	for _, read := range s.reads {
		leaves = append(leaves, read.oid)
	}
	blocking, err := pgdb.QueryOne[bool](ctx, s.leader, `
		SELECT EXISTS (SELECT FROM pg_locks
			WHERE NOT granted AND mode = 'AccessExclusiveLock' AND relation = ANY ($1)
				AND database = `+store.DatabaseOID+`)`, leaves)
	if blocking {
		return ErrBlocksDDL
	}
	return err
}

// checkGuard has a connection of its own, since the others see the catalog as the snapshot has it.
func (s *snapshotScan) checkGuard(ctx context.Context, guard *pgexpr.Guard) (err error) {
	if guard == nil {
		return nil
	}
	s.guardMutex.Lock()
	defer s.guardMutex.Unlock()
	if s.guardConn == nil {
		s.guardConn, err = pgx.ConnectConfig(ctx, s.config)
		if err != nil {
			return err
		}
	}
	return guard.Check(ctx, s.guardConn)
}
