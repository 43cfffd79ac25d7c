package pgsink

import (
	"context"
	"strings"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/udf"
)

// A groupFilter limits a read to one group, if it is set.
type groupFilter struct {
	isSet bool
	key   pgtype.Text
}

var allGroups = groupFilter{}

func onlyGroup(key core.Item) groupFilter {
	return groupFilter{isSet: true, key: nullableText(key)}
}

// A Kind is what a summary's answer lists.
type Kind string

// The kinds.
const (
	Ranking   Kind = "ranking"   // items, by count
	Prefixes  Kind = "prefixes"  // prefixes, each with its residual
	Estimates Kind = "estimates" // nothing: it only answers [Client.Estimate]
)

// Kind returns what the call lists. It is Ranking for a definition that is not valid.
func (d Definition) Kind() Kind {
	r, err := parse(d)
	switch {
	case err != nil:
		return Ranking
	case !r.listsItems():
		return Estimates
	case strings.HasPrefix(r.call.Function.Name, "hhh_"):
		return Prefixes
	}
	return Ranking
}

// GroupResults returns one group's rows of freqsql.results, and the keys of all the groups that have an answer,
// now or in a bucket. A summary of the kind [Estimates] has keys and no rows.
func (c *Client) GroupResults(ctx context.Context, name string, key core.Item) (rows []udf.Row, keys []core.Item, err error) {
	err = c.readSummary(ctx, name, func(stored record, _ int) (err error) {
		keys, err = c.groupKeys(ctx, stored)
		if err != nil || stored.Kind() == Estimates {
			return err
		}
		groups, err := c.results(ctx, stored, onlyGroup(key))
		if len(groups) > 0 {
			rows = groups[0].Rows
		}
		return err
	})
	return rows, keys, err
}

func (c *Client) groupKeys(ctx context.Context, stored record) ([]core.Item, error) {
	var texts []pgtype.Text
	var err error
	switch {
	case stored.state == Failed:
	case stored.Bucket != 0:
		texts, err = pgdb.QueryAll[pgtype.Text](ctx, c.conn,
			"SELECT key FROM freqsql.groups WHERE summary_id = $1 AND missed_pane = 0 ORDER BY 1 NULLS FIRST", stored.id)
	case stored.Kind() == Estimates:
		texts, err = pgdb.QueryAll[pgtype.Text](ctx, c.conn,
			"SELECT key FROM freqsql.groups WHERE summary_id = $1 ORDER BY 1 NULLS FIRST", stored.id)
	default:
		texts, err = pgdb.QueryAll[pgtype.Text](ctx, c.conn,
			"SELECT group_key FROM freqsql.results WHERE summary = $1 AND pos = 1 ORDER BY 1 NULLS FIRST", stored.Name)
	}
	keys := make([]core.Item, len(texts))
	for i, text := range texts {
		keys[i] = textItem(text)
	}
	return keys, err
}
