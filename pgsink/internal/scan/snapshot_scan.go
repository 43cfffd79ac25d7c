package scan

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"golang.org/x/sync/errgroup"

	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/pgsink/internal/store"
)

// A snapshotScan counts the rows of one snapshot, on several connections.
type snapshotScan struct {
	plan   *plan.Plan
	config *pgx.ConnConfig
	// leader holds the snapshot, and the locks that keep the table from being rewritten under it.
	leader   *pgx.Conn
	exported string
	snapshot snapshot
	taken    time.Time // by the server's clock

	parts *live.Backfill
}

// ErrBlocksDDL ends a scan whose lock would hold up DDL, and with it every write queued behind that.
var ErrBlocksDDL = errors.New("it gave way to a statement that needs the table to itself")

// errPartsDiffer says that the workers' counts cannot be merged, as when their weights overflow together.
var errPartsDiffer = errors.New("the parts of the table cannot be merged")

const beginScan = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; "

func openSnapshotScan(ctx context.Context, config *pgx.ConnConfig, p *plan.Plan) (*snapshotScan, error) {
	leader, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return nil, err
	}
	s := &snapshotScan{plan: p, config: config, leader: leader, parts: live.NewBackfill(p.Live)}
	if _, err = leader.Exec(ctx, beginScan+p.LockLeaves()); err == nil {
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

// run closes the scan.
func (s *snapshotScan) run(ctx context.Context, jobs int) (*plan.Counter, error) {
	defer pgdb.Disconnect(s.leader)
	whole, err := s.countWith(ctx, jobs)
	if errors.Is(err, errPartsDiffer) { // a single worker meets the rows that do not fit, and skips them
		return s.countWith(ctx, 1)
	}
	return whole, err
}

func (s *snapshotScan) countWith(ctx context.Context, jobs int) (*plan.Counter, error) {
	ranges, err := s.split(ctx)
	if err != nil {
		return nil, err
	}
	parts := make([]*plan.Counter, min(jobs, len(ranges)))
	working, cancelWorkers := context.WithCancel(ctx)
	defer cancelWorkers()
	workers, working := errgroup.WithContext(working)
	for i := range parts {
		parts[i] = s.newPart()
		workers.Go(func() error { return s.work(working, ranges, parts[i]) })
	}
	finished := make(chan error, 1)
	go func() { finished <- workers.Wait() }()
	for {
		select {
		case err := <-finished:
			if err != nil {
				return nil, err
			}
			return mergeParts(s.newPart(), parts)
		case <-time.After(50 * time.Millisecond):
			if err := s.checkNotBlocking(ctx); err != nil {
				cancelWorkers()
				_ = workers.Wait() // they can only say that they were cancelled
				return nil, err
			}
		}
	}
}

func (s *snapshotScan) newPart() *plan.Counter { return s.plan.Reading(s.parts.NewPart()) }

func mergeParts(whole *plan.Counter, parts []*plan.Counter) (*plan.Counter, error) {
	for _, part := range parts {
		if err := whole.Merge(part.Counter); err != nil {
			return nil, fmt.Errorf("%w: %w", errPartsDiffer, err)
		}
	}
	return whole, nil
}

func (s *snapshotScan) checkNotBlocking(ctx context.Context) error {
	blocking, err := pgdb.QueryOne[bool](ctx, s.leader, `
		SELECT EXISTS (SELECT FROM pg_locks
			WHERE NOT granted AND mode = 'AccessExclusiveLock' AND relation = ANY ($1)
				AND database = `+store.DatabaseOID+`)`,
		s.plan.LeafOIDs())
	if blocking {
		return ErrBlocksDDL
	}
	return err
}

// A pageRange is the pages of a leaf from one number up to another.
type pageRange struct {
	leaf     string
	from, to int64
}

func (s *snapshotScan) split(ctx context.Context) (chan pageRange, error) {
	const pagesEach = 2048
	sizes, err := pgdb.QueryAll[int64](ctx, s.leader, `
		SELECT pg_relation_size(leaf) / current_setting('block_size')::int
		FROM unnest($1::oid[]) WITH ORDINALITY l (leaf, n) ORDER BY n`,
		s.plan.LeafOIDs())
	if err != nil {
		return nil, err
	}
	var all []pageRange
	for i, leaf := range s.plan.Leaves() {
		for from := int64(0); from < sizes[i]; from += pagesEach {
			all = append(all, pageRange{leaf.Name, from, min(from+pagesEach, sizes[i])})
		}
	}
	ranges := make(chan pageRange, len(all))
	for _, pages := range all {
		ranges <- pages
	}
	close(ranges)
	return ranges, nil
}

func (s *snapshotScan) work(ctx context.Context, ranges <-chan pageRange, counts *plan.Counter) (err error) {
	defer fault.Recover(&err)
	conn, err := pgx.ConnectConfig(ctx, s.config)
	if err != nil {
		return err
	}
	defer pgdb.Disconnect(conn)
	_, err = conn.Exec(ctx, beginScan+"SET TRANSACTION SNAPSHOT '"+s.exported+"'; "+
		"SET max_parallel_workers_per_gather = 0; "+s.plan.LockLeaves())
	if err != nil {
		return err
	}
	countPages := s.countPages
	if s.plan.Program != nil {
		countPages = s.evaluatePages
		err = prepareForProgram(ctx, conn, s.plan.Program)
	} else if s.plan.ConvertsText() { // the settings make the rows come in the order of their ctids
		_, err = conn.Exec(ctx, `SET enable_seqscan = off; SET enable_tidscan = on; SET synchronize_seqscans = off;
			SAVEPOINT unconverted`)
	}
	if err != nil {
		return err
	}
	for pages := range ranges {
		if err := countPages(ctx, conn, pages, counts); err != nil {
			return err
		}
	}
	return nil
}

// countPages skips a row that the server cannot convert. Such a row ends the query, so it asks
// again from the last row that came, with an offset: the server converts only the rows that it sends.
func (s *snapshotScan) countPages(ctx context.Context, conn *pgx.Conn, pages pageRange, counts *plan.Counter) error {
	var columns []string
	for _, name := range s.plan.Columns {
		// The column is selected bare, since a cast to text writes some types unlike the stream.
		columns = append(columns, pgx.Identifier{name}.Sanitize())
	}
	converts := s.plan.ConvertsText()
	if converts {
		columns = append(columns, "ctid")
	}
	last := fmt.Appendf(nil, "(%d,0)", pages.from) // a page's rows are numbered from 1
	for offset := 0; ; offset++ {
		query := fmt.Sprintf("SELECT %s FROM ONLY %s WHERE ctid > '%s' AND ctid < '(%d,0)'%s OFFSET %d",
			strings.Join(columns, ", "), pages.leaf, last, pages.to, s.plan.RecentRows(s.taken), offset)
		rows := conn.PgConn().ExecParams(ctx, query, nil, nil, nil, nil)
		for rows.NextRow() {
			if err := counts.CountRow(rows.Values(), s.taken, false); err != nil {
				return err
			}
			if converts {
				last = append(last[:0], rows.Values()[len(columns)-1]...)
				offset = 0
			}
		}
		_, err := rows.Close()
		if !converts || !pgdb.HasCode(err, pgerrcode.UntranslatableCharacter, pgerrcode.CharacterNotInRepertoire) {
			return err
		}
		counts.Skip(err, false)
		if _, err := conn.Exec(ctx, "ROLLBACK TO unconverted"); err != nil {
			return err
		}
	}
}
