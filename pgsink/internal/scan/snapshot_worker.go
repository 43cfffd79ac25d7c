package scan

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
)

// A worker does tasks on one connection. It reads each for the whole team in one query.
// If that fails, as on a row that breaks an expression, each share reads the rest of the task by itself.
type worker struct {
	*snapshotScan
	conn  *pgx.Conn
	parts map[*share]*plan.Counter
}

// With these settings the rows come in the order of their ctids, so that a task can go on after an error.
const (
	byPages = "SET enable_indexscan = off; SET enable_bitmapscan = off; "
	byIndex = "SET enable_indexscan = on; SET enable_bitmapscan = on; "
	always  = "SET max_parallel_workers_per_gather = 0; SET enable_seqscan = off; SET enable_tidscan = on; " +
		"SET synchronize_seqscans = off; "
)

func (w *worker) work(ctx context.Context, tasks <-chan task) (err error) {
	defer fault.Recover(&err)
	w.conn, err = pgx.ConnectConfig(ctx, w.config)
	if err != nil {
		return err
	}
	defer pgdb.Disconnect(w.conn)
	_, err = w.conn.Exec(ctx, beginScan+"SET TRANSACTION SNAPSHOT '"+w.exported+"'; "+always+w.lockLeaves()+
		"SAVEPOINT unread")
	if err != nil {
		return err
	}
	for t := range tasks {
		if err := w.do(ctx, t); err != nil {
			return err
		}
	}
	return nil
}

// prepare sets up the connection for a task, and moves the savepoint that an error rolls back to.
func (w *worker) prepare(ctx context.Context, t task) error {
	settings, limit := byPages, scanTimeLimit
	if t.useIndex {
		settings, limit = byIndex, indexTimeLimit
	}
	if !t.team.evaluates() {
		limit = 0
	}
	_, err := w.conn.Exec(ctx, "SELECT pg_catalog.set_config('search_path', $1, true)", t.team.joint.SearchPath)
	if err != nil {
		return err
	}
	_, err = w.conn.Exec(ctx,
		fmt.Sprintf("%s SET statement_timeout = %d; RELEASE unread; SAVEPOINT unread", settings, limit.Milliseconds()))
	return err
}

func (t *team) evaluates() bool { return len(t.joint.Values) > 0 }

// part returns the counter of a share that is still to be counted, or nil.
func (w *worker) part(sh *share) *plan.Counter {
	if !sh.isWanted() {
		return nil
	}
	return w.parts[sh]
}

func (w *worker) do(ctx context.Context, t task) error {
	if !slices.ContainsFunc(t.team.shares, func(sh *share) bool { return w.part(sh) != nil }) {
		return nil
	}
	if err := w.prepare(ctx, t); err != nil {
		return err
	}
	isSafe, err := w.checkShares(ctx, t)
	if err != nil {
		return err
	}
	last := firstCtid(t.from)
	if isSafe {
		last, err = w.countTogether(ctx, t)
		if _, isFromServer := errors.AsType[*pgconn.PgError](err); !isFromServer {
			return err
		}
		if _, rollingBack := w.conn.Exec(ctx, "ROLLBACK TO unread"); rollingBack != nil || last == nil {
			return err
		}
	}
	t.useIndex = false
	if err := w.prepare(ctx, t); err != nil {
		return err
	}
	for _, sh := range t.team.shares {
		if err := w.countAlone(ctx, t, sh, last); err != nil {
			return err
		}
	}
	return nil
}

// firstCtid comes before every row of a page, since those are numbered from 1.
func firstCtid(page int64) []byte { return fmt.Appendf(nil, "(%d,0)", page) }

func between(alias string, last []byte, page int64) string {
	return fmt.Sprintf("%[1]s OPERATOR(pg_catalog.>) '%[2]s' AND %[1]s OPERATOR(pg_catalog.<) '%[3]s'",
		pgx.Identifier{alias, "ctid"}.Sanitize(), last, firstCtid(page))
}

func (t task) pages() string { return between(t.team.joint.Alias, firstCtid(t.from), t.to) }

// checkShares fails those that must not go on. It reports whether the team's query, which has all their code, may run.
func (w *worker) checkShares(ctx context.Context, t task) (isSafe bool, err error) {
	isSafe = true
	for _, sh := range t.team.shares {
		err := w.checkGuard(ctx, sh.plan.ScanProgram().Guard)
		if errors.Is(err, pgexpr.ErrCannotRun) {
			sh.fail(err)
			isSafe = false
			continue
		}
		if err == nil && w.part(sh) != nil {
			err = w.checkGenerated(ctx, t, sh)
		}
		if err != nil {
			return false, err
		}
	}
	return isSafe, nil
}

// ErrOutdatedColumn marks a stored generated column whose function has been redefined since rows were written.
var ErrOutdatedColumn = errors.New("has values that its expression no longer gives")

func (w *worker) checkGenerated(ctx context.Context, t task, sh *share) error {
	for name, isOutdated := range sh.plan.OutdatedColumns() {
		query := "SELECT" + t.team.from(t.name) + " WHERE " + t.pages() +
			" AND " + isOutdated + " LIMIT 1"
		found := w.conn.PgConn().ExecParams(ctx, query, nil, nil, nil, nil).Read()
		if found.Err != nil && !pgexpr.MayBeAboutRow(found.Err) {
			return found.Err
		}
		if found.Err == nil && len(found.Rows) == 0 {
			continue
		}
		sh.fail(fmt.Errorf("the generated column %[1]s %[2]w; put its function back, or run "+
			"UPDATE %[3]v SET %[1]s = DEFAULT, and then rebuild the summary",
			pgx.Identifier{name}.Sanitize(), ErrOutdatedColumn, sh.plan.TableName))
		_, err := w.conn.Exec(ctx, "ROLLBACK TO unread")
		return err
	}
	return nil
}

// query selects the joint's columns, then a ctid if the task may have to be taken up again, then the computed values.
func (t task) query(withCtid bool) string {
	joint := t.team.joint
	ctid := "freqsql_ctid"
	for slices.ContainsFunc(joint.Columns, func(c pgexpr.Column) bool { return c.Name == ctid }) {
		ctid += "_"
	}
	read := []string{"ctid AS " + ctid}
	var selected []string
	for i, c := range joint.Columns {
		column := pgx.Identifier{c.Name}.Sanitize()
		read = append(read, column)
		if !joint.IsCountedAsIs(i) {
			column = "NULL"
		}
		selected = append(selected, column)
	}
	if withCtid {
		selected = append(selected, ctid)
	}
	condition := t.pages() + " AND " + t.team.recent
	if t.useIndex {
		condition = t.team.possible + " ORDER BY 1"
	}
	return joint.Select(selected, "SELECT "+strings.Join(read, ", ")+t.team.from(t.name)+" WHERE "+condition)
}

// countTogether returns the ctid of the last row that it counted, or nil if no row can be to blame for an error.
func (w *worker) countTogether(ctx context.Context, t task) (last []byte, err error) {
	joint, columns := t.team.joint, len(t.team.joint.Columns)
	if t.team.evaluates() || t.team.shares[0].plan.ConvertsText() {
		last = firstCtid(t.from)
	}
	parts := make([]*plan.Counter, len(t.team.shares))
	for i, sh := range t.team.shares {
		parts[i] = w.part(sh)
		if parts[i] != nil {
			parts[i].ReadFrom(t.oid)
		}
	}
	var values [][]byte
	rows := w.conn.PgConn().ExecParams(ctx, t.query(last != nil), nil, nil, nil, nil)
	for rows.NextRow() {
		row := rows.Values()
		var computed [][]byte
		if last != nil {
			last = append(last[:0], row[columns]...)
			computed = row[columns+1:]
		}
		for i, part := range parts {
			if part == nil || !joint.Passes(i, computed) {
				continue
			}
			values = joint.AppendValues(values[:0], i, row, computed)
			if err := part.CountRow(values, w.taken, false); err != nil {
				t.team.shares[i].fail(err)
				parts[i] = nil
			}
		}
	}
	_, err = rows.Close()
	return last, err
}

// countAlone counts the rows of a task after the ctid last for one share.
func (w *worker) countAlone(ctx context.Context, t task, sh *share, last []byte) error {
	r := &pageRange{worker: w, share: sh, counts: w.part(sh), table: t.team.from(t.name), last: slices.Clone(last)}
	if r.counts == nil {
		return nil
	}
	r.counts.ReadFrom(t.oid)
	count := r.countColumns
	if sh.plan.Program != nil {
		count = r.evaluate
	}
	for from := t.from; from < t.to; from += pagesEach {
		r.to = min(from+pagesEach, t.to)
		r.failures = 0
		err := count(ctx)
		if err != nil && (w.conn.IsClosed() || ctx.Err() != nil) {
			return err
		}
		if err != nil {
			sh.fail(err)
			_, err = w.conn.Exec(ctx, "ROLLBACK TO unread")
			return err
		}
		if pageOf(r.last) < r.to {
			r.last = firstCtid(r.to)
		}
	}
	return nil
}

func pageOf(ctid []byte) (page int64) {
	_, _ = fmt.Sscanf(string(ctid), "(%d,", &page) // it is ours or the server's
	return page
}
