package web

import (
	"context"
	"errors"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink"
	"github.com/freqsql/freqsql/udf"
)

type subjectJSON struct {
	Summary string    `json:"summary"`
	Group   core.Item `json:"group"`
}

func (s subject) describe() subjectJSON { return subjectJSON{s.summary, s.key()} }

type resultsJSON struct {
	subjectJSON
	Groups []core.Item `json:"groups"`
	completenessJSON
	Rows    []rowJSON `json:"rows"`
	Parents []*int    `json:"parents,omitzero"`
	Error   string    `json:"error,omitempty"`
}

type rankJSON struct {
	Pos   int         `json:"pos"`
	Count core.Number `json:"count"`
	Low   core.Number `json:"low"`
	High  core.Number `json:"high"`
}

type rowJSON struct {
	Item string `json:"item"`
	rankJSON
	Certain   *bool     `json:"certain"`
	Residual  core.Item `json:"residual"`
	Rate      core.Item `json:"rate"`
	Share     core.Item `json:"share"`
	StandsOut bool      `json:"stands_out,omitempty"`
}

func readResults(ctx context.Context, c *pgsink.Client, status pgsink.Status, about subject) *frame {
	summary, err := findSummary(status, about.summary)
	if err != nil {
		return &frame{err: err}
	}
	rows, keys, err := c.GroupResults(ctx, about.summary, about.key())
	if errors.Is(err, pgsink.ErrNotFound) {
		return &frame{err: err}
	}
	if err == nil && len(rows) > 0 {
		err = addShares(ctx, c, about, rows)
	}
	return encode(resultsJSON{
		subjectJSON: about.describe(), Groups: append([]core.Item{}, keys...),
		completenessJSON: describeCompleteness(summary, status.AsOf, nil),
		Rows:             describeRows(summary.Definition, rows), Parents: describeParents(summary.Definition, rows),
		Error: errorText(err),
	}, err)
}

// addShares leaves them out if the role may read only the views, or the state is not to be had.
func addShares(ctx context.Context, c *pgsink.Client, about subject, rows []udf.Row) error {
	total, err := c.GroupTotal(ctx, about.summary, about.key())
	for i := 0; i < len(rows) && total > 0 && err == nil; i++ {
		rows[i].Share = core.Real(rows[i].Count.Float() / total)
	}
	return ctx.Err()
}

func describeRows(d pgsink.Definition, rows []udf.Row) []rowJSON {
	described := make([]rowJSON, len(rows))
	hasShares := sharesFitTheWhole(d, rows)
	for i, row := range rows {
		described[i] = rowJSON{
			Item: row.Item.Text(), rankJSON: rankJSON{i + 1, row.Count, row.Low, row.High}, Residual: row.Residual,
			Rate: row.Rate,
		}
		if hasShares {
			described[i].Share = row.Share
		}
		if row.Certain.Kind() != core.KindNull {
			described[i].Certain = new(row.Certain.Int() != 0)
		}
	}
	if at := standingOut(d, rows); at >= 0 {
		described[at].StandsOut = true
	}
	return described
}

// sharesFitTheWhole is false where items below zero, such as refunds, leave a total that is less than its parts.
func sharesFitTheWhole(d pgsink.Definition, rows []udf.Row) bool {
	const rounding = 1e-6
	rowsOverlap := d.Kind() == pgsink.Prefixes || countsDistinctMembers(d)
	var sum float64
	for _, row := range rows {
		if row.Share.Kind() == core.KindNull || row.Count.Float() <= 0 {
			continue
		}
		if rowsOverlap {
			sum = 0
		}
		sum += row.Share.Real() * row.Low.Float() / row.Count.Float()
		if sum > 1+rounding {
			return false
		}
	}
	return true
}

// describeParents is nil unless the rows form a tree, which the prefixes of several columns do not.
func describeParents(d pgsink.Definition, rows []udf.Row) []*int {
	if !isOneColumnOfPrefixes(d) {
		return nil
	}
	parents := make([]*int, len(rows))
	for i, parent := range render.Parents(rows) {
		if parent != render.NoParent {
			parents[i] = &parent
		}
	}
	return parents
}

func functionOf(d pgsink.Definition) string {
	name, _, _ := strings.Cut(d.Call, "(")
	return strings.ToLower(strings.TrimSpace(name))
}

func countsDistinctMembers(d pgsink.Definition) bool {
	return strings.HasPrefix(functionOf(d), "topk_distinct")
}

func isOneColumnOfPrefixes(d pgsink.Definition) bool {
	return d.Kind() == pgsink.Prefixes && !strings.ContainsAny(functionOf(d), "23") // as in hhh_prefix2
}
