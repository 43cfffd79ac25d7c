package store

import (
	"context"
	"log/slog"
	"math"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/pgsink/internal/plan"
	"github.com/freqsql/freqsql/udf"
)

// DefaultSaveEvery leaves five seconds, of the 30 that a state may be old, for the sink's lag.
const DefaultSaveEvery = 25 * time.Second

// A Writer stores one summary's counts. It remembers the stored answers, so as to write only what differs.
type Writer struct {
	summaryID int64
	name      string
	log       *slog.Logger
	shown     map[string][]udf.Row // by the group's id
}

// OpenWriter reads which items the stored answers list.
func OpenWriter(ctx context.Context, conn *pgx.Conn, r *Record, log *slog.Logger) (*Writer, error) {
	rows, _ := conn.Query(ctx, `
		SELECT id, ARRAY(
			SELECT item FROM freqsql.answers WHERE (summary_id, group_id) = (g.summary_id, g.id) ORDER BY pos)
		FROM freqsql.groups g WHERE summary_id = $1`, r.ID) // the rows carry the error
	w := &Writer{summaryID: r.ID, name: r.Name, log: log, shown: map[string][]udf.Row{}}
	var id []byte
	var items []string
	_, err := pgx.ForEachRow(rows, []any{&id, &items}, func() error {
		shown := make([]udf.Row, len(items))
		for i, item := range items {
			shown[i].Item = core.Text(item)
			shown[i].Count = core.Float(math.NaN()) // unlike any count, so that the row is written again
		}
		w.shown[string(id)] = shown
		return nil
	})
	return w, err
}

// WriteOptions are the parts of [live.StoreOptions] that the sink decides, and two of Postgres's own.
type WriteOptions struct {
	Now                time.Time
	SaveEvery          time.Duration
	SaveAll, WithDecay bool
	// Since is a time before the commit of every change that is not yet stored.
	Since        time.Time
	EscapesItems bool
}

// QueueChanges takes the counter's changes for stored at once, since if the batch fails, the whole session starts
// again. It reports whether some answer's error has passed its bound. After an error it has queued nothing.
func (w *Writer) QueueChanges(batch *pgx.Batch, counts *plan.Counter, o WriteOptions) (errorExceeded bool, err error) {
	p := counts.Plan()
	closed := map[bucketID]packedAnswers{}
	changes, err := counts.TakeChanges(live.StoreOptions{
		Now: o.Now, WallClock: time.Now(), SaveEvery: o.SaveEvery, SaveAll: o.SaveAll, WithDecay: o.WithDecay,
		StoredRows: func(groupID string) (int, bool) {
			rows, isStored := w.shown[groupID]
			return len(rows), isStored
		},
		OnClosedBucket: func(groupID string, bucket int64, answer live.Answer) {
			if answer.Unanswered != nil {
				w.log.Warn("a bucket lists nothing", "bucket", p.Live.PaneStart(bucket), "reason", answer.Unanswered)
			}
			p.MakeStorable(answer.Rows, o.EscapesItems)
			closed[bucketID{groupID, bucket}] = packAnswer(answer.Rows)
		},
	})
	if err != nil {
		return false, err
	}
	for _, g := range changes.Groups {
		p.MakeStorable(g.Answer.Rows, o.EscapesItems)
		errorExceeded = errorExceeded || g.Answer.ErrorExceeded
	}
	w.queueGroups(batch, counts, changes.Groups)
	w.queueBuckets(batch, changes, closed)
	w.queueJournal(batch, changes.Journal, o.Since)
	return errorExceeded, nil
}

func (w *Writer) queueGroups(batch *pgx.Batch, counts *plan.Counter, groups []live.GroupChange) {
	answers := answerWriter{batch: batch, summary: w}
	var gone [][]byte
	for id, shown := range w.shown {
		if !counts.HasGroup(id) {
			answers.addEvents([]byte(id), shown, nil)
			gone = append(gone, []byte(id))
			delete(w.shown, id)
		}
	}
	for _, g := range groups {
		id := []byte(g.ID)
		if g.Save != nil {
			w.queueSave(batch, g)
		} else if g.Answer.Tau != 0 {
			batch.Queue("UPDATE freqsql.groups SET (counted_at, tau) = ($3, $4) WHERE (summary_id, id) = ($1, $2)",
				w.summaryID, id, g.Answer.At, g.Answer.Tau)
		}
		if g.Save != nil && counts.Plan().Window != 0 {
			w.queuePanes(batch, id, g.Save)
		}
		answers.addRows(id, w.shown[g.ID], g.Answer.Rows)
		answers.addEvents(id, w.shown[g.ID], g.Answer.Rows)
		w.shown[g.ID] = g.Answer.Rows
	}
	answers.finish()
	if len(gone) > 0 { // after their events, which read their keys
		batch.Queue("DELETE FROM freqsql.groups WHERE summary_id = $1 AND id = ANY ($2)", w.summaryID, gone)
	}
}

func (w *Writer) queueSave(batch *pgx.Batch, g live.GroupChange) {
	decays := g.Answer.Tau != 0
	countedAt := pgtype.Timestamptz{Time: g.Answer.At, Valid: decays}
	tau := pgtype.Float8{Float64: g.Answer.Tau, Valid: decays}
	batch.Queue(`
		INSERT INTO freqsql.groups
			(summary_id, id, key, rows, state, counted_at, tau, missed_pane, saved_through, open_pane)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)
		ON CONFLICT (summary_id, id) DO UPDATE
		SET (key, rows, state, counted_at, tau, missed_pane, saved_through, open_pane) =
			($3, $4, $5, $6, $7, $8, $9, $10)`,
		w.summaryID, []byte(g.ID), nullableText(g.Save.Key), g.Save.Rows, g.Save.State, countedAt, tau,
		g.Save.MissedPane, g.Save.SavedThrough, g.Save.OpenBucket)
}

func (w *Writer) queuePanes(batch *pgx.Batch, groupID []byte, save *live.Save) {
	batch.Queue("DELETE FROM freqsql.panes WHERE (summary_id, group_id) = ($1, $2) AND pane <> ALL ($3)",
		w.summaryID, groupID, save.Panes)
	var numbers, rows []int64
	var states [][]byte
	for _, pane := range save.ChangedPanes {
		numbers = append(numbers, pane.Number)
		states = append(states, pane.State)
		rows = append(rows, pane.Rows)
	}
	batch.Queue(`
		INSERT INTO freqsql.panes SELECT $1, $2, * FROM unnest($3::int8[], $4::bytea[], $5::int8[])
		ON CONFLICT (summary_id, group_id, pane) DO UPDATE
		SET (state, row_count) = (excluded.state, excluded.row_count)`, w.summaryID, groupID, numbers, states, rows)
}

func (w *Writer) queueJournal(batch *pgx.Batch, change live.JournalChange, since time.Time) {
	if change.Trims {
		batch.Queue("DELETE FROM freqsql.journal WHERE summary_id = $1 AND entry NOT BETWEEN $2 AND $3",
			w.summaryID, change.KeepFrom, change.KeepThrough)
	}
	if change.Entry != nil {
		batch.Queue("INSERT INTO freqsql.journal (summary_id, entry, since, changes) VALUES ($1, $2, $3, $4)",
			w.summaryID, change.Number, since, change.Entry)
	}
}

func nullableText(value core.Item) pgtype.Text {
	if value.Kind() == core.KindNull {
		return pgtype.Text{}
	}
	return pgtype.Text{String: value.String(), Valid: true}
}

// TextItem returns stored text as an item, which is NULL if the text is.
func TextItem(text pgtype.Text) core.Item {
	if !text.Valid {
		return core.Item{}
	}
	return core.Text(text.String)
}
