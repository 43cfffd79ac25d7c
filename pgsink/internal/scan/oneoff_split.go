package scan

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
)

// A one-off scan is split into ranges of pages only where that cannot change its answer or repeat its work. The
// server's plan of the whole query decides, since it also shows what row-level security adds. A range
// names the parent table, not its leaves as a backfill does: rights and policies are those of the table named.

// A planNode is a step in the output of EXPLAIN.
type planNode struct {
	Type         string `json:"Node Type"`
	Relationship string `json:"Parent Relationship"`
	// Pruned counts the partitions ruled out by a stable function, which the plan then may not show.
	Pruned int `json:"Subplans Removed"`
	Plans  []planNode
}

// readsEveryPage reports a plan with no join, subquery, index or foreign table.
func (n planNode) readsEveryPage() bool {
	return n.Pruned == 0 && slices.Contains([]string{"Seq Scan", "Append", "Result"}, n.Type) &&
		slices.Contains([]string{"", "Member", "Outer"}, n.Relationship) &&
		!slices.ContainsFunc(n.Plans, func(child planNode) bool { return !child.readsEveryPage() })
}

var (
	// clockCall finds in a plan the stable functions that differ between two transactions of one snapshot.
	clockCall = regexp.MustCompile(`\b(?:(?:now|age|\w+_timestamp|pg_\w+|txid_\w+|inet_client_port)\(|` +
		`CURRENT_(?:DATE|TIME)|LOCALTIME)`)
	// clockWord finds the literals that the server reads as a time when it parses them, so that no plan shows them.
	clockWord = regexp.MustCompile(`(?i)(?:^|[^a-z_])(?:now|today|tomorrow|yesterday)(?:$|[^a-z_])`)
)

// mayVary asks whether the plan $1, less the quotes around names, may call a volatile function, or one of the
// user's that is not immutable. It goes by names, so it errs towards true.
const mayVary = `
	SELECT EXISTS (
		SELECT FROM pg_proc f
		WHERE (provolatile = 'v' OR provolatile = 's' AND pronamespace <> 'pg_catalog'::regnamespace) AND (
			strpos($1, proname || '(') > 0
			OR f.oid IN (SELECT oprcode FROM pg_operator WHERE strpos($1, oprname) > 0)
			OR f.oid IN (SELECT castfunc FROM pg_cast)))`

// leafSizes gives the members of the table $1 that hold rows, with their pages, or none if ctids cannot select from
// them.
const leafSizes = `
	WITH RECURSIVE tree AS (
			SELECT $1::regclass::oid UNION SELECT inhrelid FROM pg_inherits JOIN tree ON inhparent = tree.oid),
	leaves AS (SELECT oid, relam FROM tree JOIN pg_class USING (oid) WHERE relkind <> 'p')
	SELECT array_agg(oid), array_agg(coalesce(pg_relation_size(oid), 0) / current_setting('block_size')::int)
	FROM leaves
	HAVING bool_and(relam = (SELECT oid FROM pg_am WHERE amname = 'heap'))
		AND has_table_privilege($1::regclass, 'SELECT')`

// wasRewritten asks whether a table that this session has locked got a new file after the snapshot was taken.
const wasRewritten = `
	SELECT EXISTS (SELECT FROM pg_locks JOIN pg_class c ON c.oid = relation
		WHERE pid = pg_backend_pid() AND relkind IN ('r', 'm') AND relfilenode <> 0
			AND relfilenode <> pg_relation_filenode(c.oid))`

// errRewritten says that the snapshot is older than a rewrite or a TRUNCATE, and so would see none of the table's rows.
var errRewritten = errors.New("the table was rewritten or truncated each time that the scan began; try again")

// explain also locks every table and index that the query reads, until the transaction ends.
func (o *oneOff) explain(ctx context.Context, conn *pgx.Conn) (plan []byte, err error) {
	explain := "EXPLAIN (VERBOSE, COSTS OFF, FORMAT JSON) " + o.query
	result := conn.PgConn().ExecParams(ctx, explain, nil, nil, nil, nil).Read()
	if result.Err != nil {
		return nil, result.Err
	}
	return result.Rows[0][0], nil
}

// split returns queries that together give each row once.
func (o *oneOff) split(ctx context.Context) ([]string, error) {
	explained, err := o.explain(ctx, o.leader)
	if err != nil {
		return nil, err
	}
	var plans []struct{ Plan planNode }
	if err := json.Unmarshal(explained, &plans); err != nil {
		return nil, err
	}
	queries := []string{o.query}
	err = pgdb.OnCatalog(ctx, o.leader, func() error {
		rewritten, err := pgdb.QueryOne[bool](ctx, o.leader, wasRewritten)
		if rewritten {
			return errRewritten
		}
		readsClock := clockCall.Match(explained) || clockWord.MatchString(o.query)
		if err != nil || !plans[0].Plan.readsEveryPage() || readsClock {
			return err
		}
		varies, err := pgdb.QueryOne[bool](ctx, o.leader, mayVary, strings.ReplaceAll(string(explained), `\"`, ""))
		if err != nil || varies {
			return err
		}
		var leaves []uint32
		var sizes []int64
		err = o.leader.QueryRow(ctx, leafSizes, o.plan.TableName.String()).Scan(&leaves, &sizes)
		if errors.Is(err, pgx.ErrNoRows) {
			return nil
		}
		if err == nil {
			queries = o.rangeQueries(leaves, sizes)
		}
		return err
	})
	return queries, err
}

// rangeQueries reads the same page numbers of every leaf in one query.
func (o *oneOff) rangeQueries(leaves []uint32, sizes []int64) (queries []string) {
	const fewestPages, mostRanges = 256, 200 // each range is planned, and opens every leaf
	largest := slices.Max(sizes)
	step := max(fewestPages, largest/mostRanges+1)
	if largest <= step {
		return []string{o.query}
	}
	// A partition that is attached meanwhile would otherwise be read in the later ranges only.
	oids := strings.Join(strings.Fields(strings.Trim(fmt.Sprint(leaves), "[]")), ",")
	for from := int64(0); from < largest; from += step {
		queries = append(queries, fmt.Sprintf("%s AND ctid > '(%d,0)' AND ctid < '(%d,0)' AND tableoid = ANY ('{%s}')",
			o.query, from, from+step, oids))
	}
	return queries
}
