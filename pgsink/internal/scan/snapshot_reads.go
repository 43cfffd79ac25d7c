package scan

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/pgsink/internal/pgdb"
	"github.com/freqsql/freqsql/pgsink/internal/pgexpr"
	"github.com/freqsql/freqsql/pgsink/internal/store"
)

// A team is the shares whose programs have one search path, and so can be evaluated in one query.
type team struct {
	shares []*share
	joint  *pgexpr.Joint
	// possible is the planner's condition for the rows that any of them counts, and recent one that cannot fail.
	possible, recent string
}

func formTeams(shares []*share) (teams []*team) {
	byPath := map[string][]*share{}
	for _, sh := range shares {
		path := sh.plan.ScanProgram().SearchPath
		byPath[path] = append(byPath[path], sh)
	}
	for _, members := range byPath {
		var programs []*pgexpr.Program
		var possible, recent []string
		for _, sh := range members {
			programs = append(programs, sh.plan.ScanProgram())
			possible = append(possible, sh.plan.PossibleRows(sh.start))
			recent = append(recent, sh.plan.RecentRows(sh.start))
		}
		teams = append(teams, &team{members, pgexpr.Join(programs), anyOf(possible), anyOf(recent)})
	}
	return teams
}

func anyOf(conditions []string) string {
	if slices.Contains(conditions, "true") {
		return "true"
	}
	slices.Sort(conditions)
	return "((" + strings.Join(slices.Compact(conditions), ") OR (") + "))"
}

func (t *team) from(leaf string) string {
	return " FROM ONLY " + leaf + " AS " + pgx.Identifier{t.joint.Alias}.Sanitize()
}

// A leafRead is a team's need for the rows of one leaf.
type leafRead struct {
	team     *team
	oid      uint32
	name     string
	useIndex bool
}

// chooseReads asks the planner which leaves can hold rows that count, and where an index finds them faster.
// It leaves no lock, so a partition that is left out can be dropped during the scan.
func chooseReads(ctx context.Context, conn *pgx.Conn, shares []*share) (reads []leafRead, err error) {
	now, err := pgdb.QueryOne[time.Time](ctx, conn, "SELECT now()")
	if err != nil {
		return nil, err
	}
	for _, sh := range shares {
		sh.start = sh.plan.ScanStart(now, sh.finalBefore)
	}
	teams := formTeams(shares)
	for _, leaf := range shares[0].plan.Leaves() {
		for _, t := range teams {
			read := leafRead{team: t, oid: leaf.OID, name: leaf.Name}
			steps, err := explainRead(ctx, conn, read)
			if err != nil {
				return nil, err
			}
			read.useIndex = !steps.has("Seq Scan")
			if isExcluded := steps.Type == "Result" && len(steps.Plans) == 0; !isExcluded {
				reads = append(reads, read)
			}
		}
	}
	return reads, nil
}

func (n planNode) has(step string) bool {
	return n.Type == step || slices.ContainsFunc(n.Plans, func(child planNode) bool { return child.has(step) })
}

// prepareToExplain has the planner compare a query with a partition's bounds. It would then also run the functions
// in the leaf's CHECK constraints, so that is left off if any is a user's.
const prepareToExplain = `
	SELECT to_regclass($2) = $1, set_config('constraint_exclusion', CASE WHEN EXISTS (
			SELECT FROM pg_constraint c JOIN pg_depend ON (classid, objid) = (c.tableoid, c.oid)
			WHERE conrelid = $1 AND refclassid IN ('pg_proc'::regclass, 'pg_operator'::regclass))
		THEN 'off' ELSE 'on' END, true), set_config('search_path', $3, true)`

var errReplaced = errors.New("a table was dropped or replaced as the scan began")

func explainRead(ctx context.Context, conn *pgx.Conn, read leafRead) (planNode, error) {
	everyPage := planNode{Type: "Seq Scan"}
	t := read.team
	if t.possible == "true" {
		return everyPage, nil
	}
	if err := t.joint.CheckGuards(ctx, conn); err != nil {
		return everyPage, err
	}
	var plans []struct{ Plan planNode }
	err := pgdb.Transact(ctx, conn, store.ShortLockWait, func() error {
		_, err := conn.Exec(
			ctx,
			"SET LOCAL transaction_read_only = on; SET LOCAL max_parallel_workers_per_gather = 0; "+
				"LOCK ONLY "+read.name+" IN ACCESS SHARE MODE",
		)
		if err != nil {
			return err
		}
		var isSame bool
		err = conn.QueryRow(ctx, prepareToExplain, read.oid, read.name, t.joint.SearchPath).Scan(&isSame, nil, nil)
		if err != nil || !isSame {
			return cmp.Or(err, errReplaced)
		}
		explain := "EXPLAIN (COSTS OFF, FORMAT JSON) SELECT ctid" + t.from(read.name) + " WHERE " + t.possible
		result := conn.PgConn().ExecParams(ctx, explain, nil, nil, nil, nil).Read()
		if result.Err != nil {
			return result.Err
		}
		return json.Unmarshal(result.Rows[0][0], &plans)
	})
	if pgexpr.MayBeAboutRow(err) { // an expression fails on its constants
		return everyPage, nil
	}
	if err != nil {
		return everyPage, err
	}
	return plans[0].Plan, nil
}

// A task is the part of a read from one page up to another. One through an index has all the pages.
type task struct {
	leafRead
	from, to int64
}

const pagesEach = 2048

// split puts the tasks of one range next to each other, so that a second team finds its pages in memory.
func (s *snapshotScan) split(ctx context.Context) (tasks []task, err error) {
	var oids []uint32
	var names []string
	for _, read := range s.reads {
		oids = append(oids, read.oid)
		names = append(names, read.name)
	}
	sizes, err := pgdb.QueryAll[int64](ctx, s.leader, `
		SELECT CASE WHEN to_regclass(name) = leaf THEN pg_relation_size(leaf) / current_setting('block_size')::int
			ELSE -1 END
		FROM unnest($1::oid[], $2::text[]) WITH ORDINALITY l (leaf, name, n) ORDER BY n`, oids, names)
	if err != nil {
		return nil, err
	}
	if slices.Contains(sizes, -1) {
		return nil, errReplaced
	}
	for i, read := range s.reads {
		step := int64(pagesEach)
		if read.useIndex {
			step = sizes[i]
		}
		for from := int64(0); from < sizes[i]; from += step {
			tasks = append(tasks, task{read, from, min(from+step, sizes[i])})
		}
	}
	slices.SortStableFunc(tasks, func(a, b task) int {
		return cmp.Or(cmp.Compare(a.oid, b.oid), cmp.Compare(a.from, b.from))
	})
	return tasks, nil
}
