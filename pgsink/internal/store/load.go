package store

import (
	"context"
	"maps"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
)

// LoadCounter gives [core.ErrCorrupt] or [core.ErrMismatch] for a state that cannot be loaded.
func LoadCounter(ctx context.Context, conn *pgx.Conn, r *Record, p *plan.Plan) (*plan.Counter, error) {
	counts := live.ResumeCounter(p.Live, r.Skips)
	if err := readGroups(ctx, conn, groupsQuery(p), []any{r.ID}, counts.Restore); err != nil {
		return nil, err
	}
	if r.Unanswered != "" {
		counts.AnswerAllAgain()
	}
	loaded := p.Reading(counts)
	maps.Copy(loaded.NewestPanes, r.NewestPanes)
	if r.NewestPanes == nil && p.Count == plan.Rows {
		for _, leaf := range r.Shape.Leaves {
			loaded.NewestPanes[leaf] = plan.AnyPane
		}
	}
	return loaded, nil
}

// A stateVisitor is given a group's key and a state, which is nil if no row counted.
type stateVisitor func(key core.Item, state []byte) error

// ReadCurrentStates visits the state, as of the last store, of each group that is not hidden, in the order of the keys.
func ReadCurrentStates(
	ctx context.Context, conn *pgx.Conn, summaryID int64, only GroupFilter, p *plan.Plan, visit stateVisitor,
) error {
	version, err := SchemaVersion(ctx, conn)
	if err != nil {
		return err
	}
	query := groupsQuery(p)
	if version == 1 {
		query = groupsBeforeJournal
	}
	var asOf time.Time
	if p.Live.IsDated {
		asOf, err = ReadAsOf(ctx, conn)
		if err != nil {
			return err
		}
	}
	query = strings.Replace(query, ofSummary, ofSummary+" AND (NOT $2 OR key IS NOT DISTINCT FROM $3)", 1)
	args := []any{summaryID, only.IsSet, only.Key}
	return readGroups(ctx, conn, query, args, func(g live.StoredGroup, journal *live.Journal) error {
		if g.MissedPane != 0 {
			return nil
		}
		state, err := p.Live.CurrentState(g, journal, asOf)
		if err != nil {
			return err
		}
		return visit(g.Key, state)
	})
}

// ReadAsOf returns the server's time at the stored position.
func ReadAsOf(ctx context.Context, conn *pgx.Conn) (time.Time, error) {
	return pgdb.QueryOne[time.Time](ctx, conn, "SELECT coalesce(as_of, now()) FROM freqsql.sink")
}

// Each query of groups gives the journal's entries and then the panes, so that both are of one store.
// Its columns are those that readPanes scans.
const (
	thenJournal = `
		UNION ALL SELECT entry, '', NULL, 0, 0, 0, 0, 0, 0, 0, changes FROM freqsql.journal WHERE summary_id = $1
		ORDER BY entry NULLS LAST, key NULLS FIRST, id, pane`
	// A group without panes has its one state in its own row.
	paneOrOwnState = `CASE WHEN pane IS NULL THEN g.state ELSE p.state END
		FROM freqsql.groups g LEFT JOIN freqsql.panes p ON (p.summary_id, group_id) = (g.summary_id, id)
		` + ofSummary
	ofSummary = "WHERE g.summary_id = $1"

	// Readers do not migrate the schema. Its first version has no journal, and its second no rows of a pane.
	groupsBeforeJournal = `SELECT NULL::int8, id, key, rows, 0, 0, 0, 0, coalesce(pane, 0), 0, ` + paneOrOwnState + `
		ORDER BY key NULLS FIRST, id`
	undatedGroups = `SELECT NULL::int8 AS entry, id, key, rows, saved_through, missed_pane, 0, 0,
		coalesce(pane, 0) AS pane, 0, ` + paneOrOwnState + thenJournal
	datedGroups = `SELECT NULL::int8 AS entry, id, key, rows, saved_through, missed_pane, 0, 0,
		coalesce(pane, 0) AS pane, coalesce(row_count, 0), ` + paneOrOwnState + thenJournal
	// The pane is NULL for a group that has no open bucket.
	groupsWithOpenBucket = `
		SELECT NULL::int8 AS entry, id, key, rows, saved_through, missed_pane, open_pane,
			(SELECT coalesce(max(pane), 0) FROM freqsql.panes WHERE (summary_id, group_id) = (g.summary_id, id)),
			pane, coalesce(row_count, 0), p.state
		FROM freqsql.groups g
		LEFT JOIN freqsql.panes p ON (p.summary_id, group_id, pane) = (g.summary_id, id, open_pane)
		WHERE g.summary_id = $1` + thenJournal
)

func groupsQuery(p *plan.Plan) string {
	switch {
	case p.Bucket != 0:
		return groupsWithOpenBucket
	case p.Live.IsDated:
		return datedGroups
	}
	return undatedGroups
}

type groupVisitor func(live.StoredGroup, *live.Journal) error

// readGroups holds only the journal and one group at a time.
func readGroups(ctx context.Context, conn *pgx.Conn, query string, args []any, visit groupVisitor) error {
	var current *live.StoredGroup
	var journal *live.Journal
	err := readPanes(ctx, conn, query, args, func(g live.StoredGroup, entries *live.Journal) error {
		if current != nil && current.ID == g.ID {
			current.Panes = append(current.Panes, g.Panes...)
			return nil
		}
		finished := current
		current = &g
		journal = entries
		if finished == nil {
			return nil
		}
		return visit(*finished, journal)
	})
	if err != nil || current == nil {
		return err
	}
	return visit(*current, journal)
}

// readPanes visits a group once for each of its panes.
func readPanes(ctx context.Context, conn *pgx.Conn, query string, args []any, visit groupVisitor) error {
	rows, _ := conn.Query(ctx, query, args...) // the rows carry the error
	var (
		entry, pane pgtype.Int8
		id, data    []byte
		key         pgtype.Text
		paneRows    int64
		g           live.StoredGroup
		journal     live.Journal
	)
	targets := []any{
		&entry, &id, &key, &g.Rows, &g.SavedThrough, &g.MissedPane, &g.OpenBucket, &g.NewestBucket,
		&pane, &paneRows, &data,
	}
	_, err := pgx.ForEachRow(rows, targets, func() error {
		if entry.Valid {
			return journal.Add(entry.Int64, data)
		}
		g.ID = string(id)
		g.Key = TextItem(key)
		g.Panes = nil
		if pane.Valid {
			g.Panes = []live.StoredPane{{Number: pane.Int64, Rows: paneRows, State: data}}
		}
		return visit(g, &journal)
	})
	return err
}
