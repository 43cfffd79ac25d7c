package store

import (
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

const (
	eventsKept = 10_000
	// A statement takes rows of many groups until it has about so many bytes.
	statementBytes = 1 << 20
	bucketRowBytes = 200 // besides the state
	answerRowBytes = 64  // besides the item
)

// An answerWriter queues one summary's answers and events. A group's row must be queued before them.
type answerWriter struct {
	batch   *pgx.Batch
	summary *Writer

	rows struct {
		groups  [][]byte
		places  []int32
		columns [7][]pgtype.Text
	}
	events struct {
		groups         [][]byte
		items, changes []string
	}
	bytes     int
	hasEvents bool
}

// addRows writes only the places of an answer that have changed.
func (w *answerWriter) addRows(groupID []byte, before, after []udf.Row) {
	if len(after) < len(before) {
		w.batch.Queue("DELETE FROM freqsql.answers WHERE (summary_id, group_id) = ($1, $2) AND pos > $3",
			w.summary.summaryID, groupID, len(after))
	}
	for i, row := range after {
		if i < len(before) && before[i] == row {
			continue
		}
		w.rows.groups = append(w.rows.groups, groupID)
		w.rows.places = append(w.rows.places, int32(i+1))
		for c, value := range storedValues(row) {
			w.rows.columns[c] = append(w.rows.columns[c], nullableText(value))
		}
		w.grow(row.Item.Text())
	}
}

func (w *answerWriter) addEvents(groupID []byte, before, after []udf.Row) {
	add := func(change string, items []string) {
		for _, item := range items {
			w.events.groups = append(w.events.groups, groupID)
			w.events.items = append(w.events.items, item)
			w.events.changes = append(w.events.changes, change)
			w.hasEvents = true
			w.grow(item)
		}
	}
	add("left", missingFrom(after, before))
	add("entered", missingFrom(before, after))
}

func (w *answerWriter) grow(item string) {
	w.bytes += answerRowBytes + len(item)
	if w.bytes >= statementBytes {
		w.flush()
	}
}

func (w *answerWriter) flush() {
	s := w.summary
	if r := w.rows; len(r.places) > 0 {
		w.batch.Queue(`
			INSERT INTO freqsql.answers SELECT $1, *
			FROM unnest($2::bytea[], $3::int[], $4::text[], $5::text[]::numeric[], $6::text[]::numeric[],
				$7::text[]::numeric[], $8::text[]::bool[], $9::text[]::numeric[], $10::text[]::float8[])
			ON CONFLICT (summary_id, group_id, pos) DO UPDATE SET (item, count, low, high, certain, residual, rate) =
				(excluded.item, excluded.count, excluded.low, excluded.high,
					excluded.certain, excluded.residual, excluded.rate)`,
			s.summaryID, r.groups, r.places,
			r.columns[0], r.columns[1], r.columns[2], r.columns[3], r.columns[4], r.columns[5], r.columns[6])
	}
	if e := w.events; len(e.items) > 0 {
		w.batch.Queue(`
			INSERT INTO freqsql.events (summary, group_key, item, change)
			SELECT $2, (SELECT key FROM freqsql.groups WHERE (summary_id, id) = ($1, e.group_id)), item, change
			FROM unnest($3::bytea[], $4::text[], $5::text[]) e (group_id, item, change)`,
			s.summaryID, s.name, e.groups, e.items, e.changes)
	}
	*w = answerWriter{batch: w.batch, summary: s, hasEvents: w.hasEvents}
}

func (w *answerWriter) finish() {
	w.flush()
	if w.hasEvents {
		// Anyone may LISTEN, so the payload holds no item.
		w.batch.Queue("SELECT pg_notify('freqsql', $1)", w.summary.name)
		w.batch.Queue("DELETE FROM freqsql.events WHERE id <= (SELECT max(id) - $1 FROM freqsql.events)", eventsKept)
	}
}

// storedValues gives a row's values in the order of the columns of freqsql.answers.
func storedValues(row udf.Row) [7]core.Item {
	return [...]core.Item{
		row.Item, row.Count.Item(), row.Low.Item(), row.High.Item(), row.Certain, row.Residual, row.Rate,
	}
}

// missingFrom lists the items of rows that others lacks.
func missingFrom(others, rows []udf.Row) (items []string) {
	present := make(map[string]bool, len(others))
	for _, row := range others {
		present[row.Item.Text()] = true
	}
	for _, row := range rows {
		if !present[row.Item.Text()] {
			items = append(items, row.Item.Text())
		}
	}
	return items
}
