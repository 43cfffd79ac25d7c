package sqlitescan

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"math"
	"slices"
)

const (
	spansPerJob   = 24
	leastSpanRows = 2048
	sampleRows    = 128
)

// A span is the rowids from first to last, with a guess at how many rows it has.
type span struct {
	first, last int64
	rows        float64
}

var everyRowid = span{first: math.MinInt64, last: math.MaxInt64}

// distance cannot overflow.
func distance(from, to int64) uint64 { return uint64(to) - uint64(from) }

func rowsIn(spans []span) (rows float64) {
	for _, sp := range spans {
		rows += sp.rows
	}
	return rows
}

// split halves the fullest span until none looks to have over 1/count of the
// rows, and returns them in order with their total. Each half shrinks to the
// rowids that it has, so a gap of any size costs one step.
func (t *table) split(ctx context.Context, r reader, wide []span, count int) (spans []span, rows float64, err error) {
	within := fmt.Sprintf("SELECT %[1]s FROM %s NOT INDEXED WHERE %[1]s BETWEEN ?1 AND ?2 ORDER BY %[1]s",
		t.rowid, t.name)
	probe, err := r.PrepareContext(ctx, fmt.Sprintf("SELECT (%[1]s), (%[1]s DESC), (%[1]s LIMIT 1 OFFSET %d)",
		within, sampleRows))
	if err != nil {
		return nil, 0, err
	}
	defer probe.Close()
	for steps := 0; ; steps++ {
		for _, sp := range wide {
			measured, err := measure(probe, sp)
			if err != nil {
				return nil, 0, err
			}
			if measured.rows > 0 {
				spans = append(spans, measured)
			}
		}
		if err := ctx.Err(); err != nil || len(spans) == 0 {
			return nil, 0, err
		}
		fullest := slices.MaxFunc(spans, func(a, b span) int { return cmp.Compare(a.rows, b.rows) })
		rows = rowsIn(spans)
		if fullest.rows <= max(rows/float64(count), leastSpanRows) || steps >= 16*count {
			slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.first, b.first) })
			return spans, rows, nil
		}
		spans = slices.DeleteFunc(spans, func(sp span) bool { return sp == fullest })
		middle := fullest.first + int64(distance(fullest.first, fullest.last)/2)
		wide = []span{{first: fullest.first, last: middle}, {first: middle + 1, last: fullest.last}}
	}
}

// measure shrinks a span to its rows, and guesses their number from how close the first of them lie.
func measure(probe *sql.Stmt, sp span) (span, error) {
	var first, last, sampled sql.NullInt64
	if err := probe.QueryRow(sp.first, sp.last).Scan(&first, &last, &sampled); err != nil || !first.Valid {
		return span{}, err
	}
	sp = span{first: first.Int64, last: last.Int64}
	width := float64(distance(sp.first, sp.last)) + 1
	sp.rows = min(width, sampleRows)
	if sampled.Valid {
		sp.rows = width / float64(distance(sp.first, sampled.Int64)) * sampleRows
	}
	return sp, nil
}
