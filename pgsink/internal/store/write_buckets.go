package store

import (
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/live"
	"github.com/freqsql/freqsql/udf"
)

type bucketID struct {
	group  string
	number int64
}

// packedAnswers has each column of some rows as the elements of an array, in Postgres's syntax.
// That takes a fraction of the rows' memory, and a backfill holds the answers of all its buckets at once.
type packedAnswers struct {
	rows    int
	columns [6][]byte // each element follows a comma
}

var arrayEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

func packAnswer(rows []udf.Row) packedAnswers {
	packed := packedAnswers{rows: len(rows)}
	for _, row := range rows {
		values := storedValues(row)
		for c, value := range values[:len(packed.columns)] { // a bucket has no rate
			element := ",NULL"
			if value.Kind() != core.KindNull {
				element = `,"` + arrayEscapes.Replace(value.String()) + `"`
			}
			packed.columns[c] = append(packed.columns[c], element...)
		}
	}
	return packed
}

// array needs at least one row.
func (p *packedAnswers) array(column int) string { return "{" + string(p.columns[column][1:]) + "}" }

// queueBuckets follows queueGroups. The open bucket has no answer among the closed, since that is the group's.
func (w *Writer) queueBuckets(batch *pgx.Batch, changes live.Changes, closed map[bucketID]packedAnswers) {
	replaced := map[int64][][]byte{} // groups, by the first bucket that goes
	for _, g := range changes.Groups {
		if from := g.Buckets.DeleteFrom; g.Buckets.IsNew {
			replaced[from] = append(replaced[from], []byte(g.ID))
		}
		if len(g.Buckets.Emptied) > 0 {
			batch.Queue("DELETE FROM freqsql.panes WHERE (summary_id, group_id) = ($1, $2) AND pane = ANY ($3)",
				w.summaryID, []byte(g.ID), g.Buckets.Emptied)
		}
	}
	for from, groups := range replaced {
		batch.Queue("DELETE FROM freqsql.panes WHERE summary_id = $1 AND group_id = ANY ($2) AND pane >= $3",
			w.summaryID, groups, from)
	}
	if changes.ExpiresBuckets {
		// Naming the groups lets the index find the expired buckets without reading the others.
		batch.Queue(`
			DELETE FROM freqsql.panes WHERE summary_id = $1 AND pane < $2
				AND group_id = ANY (ARRAY(SELECT id FROM freqsql.groups WHERE summary_id = $1))`,
			w.summaryID, changes.OldestBucket)
	}
	buckets := bucketWriter{batch: batch, summaryID: w.summaryID}
	for _, g := range changes.Groups {
		for _, b := range g.Buckets.Written {
			if b.Number <= g.Buckets.NewestBefore {
				batch.Queue("DELETE FROM freqsql.bucket_answers WHERE (summary_id, group_id, pane) = ($1, $2, $3)",
					w.summaryID, []byte(g.ID), b.Number)
			}
			buckets.add([]byte(g.ID), b, closed[bucketID{g.ID, b.Number}])
		}
	}
	buckets.flush()
}

// A bucketWriter queues the states and answers of many buckets in a few statements.
type bucketWriter struct {
	batch     *pgx.Batch
	summaryID int64

	groups, states [][]byte
	buckets, rows  []int64
	answerGroups   [][]byte
	answerBuckets  []int64
	places         []int32
	answers        packedAnswers
	bytes          int
}

func (w *bucketWriter) add(groupID []byte, b live.StoredPane, answer packedAnswers) {
	w.groups = append(w.groups, groupID)
	w.buckets = append(w.buckets, b.Number)
	w.rows = append(w.rows, b.Rows)
	w.states = append(w.states, b.State)
	w.bytes += bucketRowBytes + len(b.State)
	for i := range answer.rows {
		w.answerGroups = append(w.answerGroups, groupID)
		w.answerBuckets = append(w.answerBuckets, b.Number)
		w.places = append(w.places, int32(i+1))
		w.bytes += answerRowBytes
	}
	w.answers.rows += answer.rows
	for c, elements := range answer.columns {
		w.answers.columns[c] = append(w.answers.columns[c], elements...)
		w.bytes += len(elements)
	}
	if w.bytes >= statementBytes {
		w.flush()
	}
}

func (w *bucketWriter) flush() {
	if len(w.buckets) == 0 {
		return
	}
	w.batch.Queue(`
		INSERT INTO freqsql.panes (summary_id, group_id, pane, row_count, state)
		SELECT $1, * FROM unnest($2::bytea[], $3::int8[], $4::int8[], $5::bytea[])
		ON CONFLICT (summary_id, group_id, pane) DO UPDATE
			SET (row_count, state) = (excluded.row_count, excluded.state)`,
		w.summaryID, w.groups, w.buckets, w.rows, w.states)
	if a := &w.answers; a.rows > 0 {
		w.batch.Queue(`
			INSERT INTO freqsql.bucket_answers SELECT $1, *
			FROM unnest($2::bytea[], $3::int8[], $4::int[], $5::text::text[],
				$6::text::numeric[], $7::text::numeric[], $8::text::numeric[], $9::text::bool[], $10::text::numeric[])`,
			w.summaryID, w.answerGroups, w.answerBuckets, w.places,
			a.array(0), a.array(1), a.array(2), a.array(3), a.array(4), a.array(5))
	}
	*w = bucketWriter{batch: w.batch, summaryID: w.summaryID}
}
