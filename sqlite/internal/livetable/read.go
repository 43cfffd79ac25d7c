package livetable

import (
	"cmp"
	"errors"
	"fmt"
	"hash/maphash"
	"maps"
	"slices"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/times"
	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
	"github.com/freqsql/freqsql/udf"
)

// The columns, in their order.
const (
	groupKeyColumn = iota
	posColumn
	itemColumn
	countColumn
	lowColumn
	highColumn
	certainColumn
	shareColumn
	residualColumn
	rateColumn
	stateColumn
	skippedColumn
	atColumn
	commandColumn // named as the table is
)

var columnNames = []string{
	"group_key",
	"pos",
	"item",
	"count",
	"low",
	"high",
	"certain",
	"share",
	"residual",
	"rate",
	"state",
	"skipped",
	"at",
}

// Declaration is for sqlite3_declare_vtab. The columns have the types of those of summary_rows.
func (t *Table) Declaration() string {
	return "CREATE TABLE x(group_key COLLATE " + t.groupCollation + ", pos INTEGER, item, count, low, high, " +
		"certain INTEGER, share REAL, residual, rate REAL, state HIDDEN, skipped INTEGER HIDDEN, at HIDDEN, " +
		quoteName(t.name) + " HIDDEN)"
}

// The bits of a plan's number. The arguments of Read come in the order of the first two.
const (
	hasAt = 1 << iota
	hasGroup
	usesState
	usesOnlySkipped
)

// A Constraint is a term of a query.
type Constraint struct {
	sqlitehost.Constraint
	Collation string
}

// PlanRead is xBestIndex. It returns false for SQLITE_CONSTRAINT. The plan's number is for Read.
func (t *Table) PlanRead(constraints []Constraint, columnsUsed uint64) (plan sqlitehost.Plan, number int, ok bool) {
	plan = sqlitehost.Plan{Cost: 1000, Rows: 1000}
	setsAt := func(c Constraint) bool { return c.Column == atColumn && c.IsEquality }
	if slices.ContainsFunc(constraints, setsAt) {
		usable := slices.IndexFunc(constraints, func(c Constraint) bool { return setsAt(c) && c.IsUsable })
		if usable < 0 {
			return plan, 0, false
		}
		plan.Arguments = append(plan.Arguments, usable)
		plan.Cost /= 2
		number |= hasAt
	}
	if i := slices.IndexFunc(constraints, func(c Constraint) bool {
		return c.Column == groupKeyColumn && c.IsEquality && c.IsUsable && sameName(c.Collation, t.groupCollation)
	}); i >= 0 {
		plan.Arguments = append(plan.Arguments, i)
		plan.Cost /= 100
		plan.Rows /= 100
		number |= hasGroup
	}
	if columnsUsed&(1<<stateColumn) != 0 {
		number |= usesState
	}
	if columnsUsed&^(1<<atColumn) == 1<<skippedColumn {
		number |= usesOnlySkipped
	}
	return plan, number, true
}

// Rows are the result of a read. They do not change with the table.
type Rows struct {
	rows    []resultRow
	skipped int64
	at      core.Item
	now     time.Time
}

type resultRow struct {
	*udf.Row // nil if nothing is listed
	id       int64
	pos      int
	key      core.Item
	state    core.Item
}

// Len returns the number of rows.
func (r *Rows) Len() int { return len(r.rows) }

// RowID is the same for a row in every read, since SQLite unites the branches of an OR by it.
func (r *Rows) RowID(index int) int64 { return r.rows[index].id }

// Cell returns one column of a row.
func (r *Rows) Cell(index, column int) core.Item {
	row := &r.rows[index]
	switch column {
	case groupKeyColumn:
		return row.key
	case posColumn:
		return core.Int(int64(row.pos))
	case stateColumn:
		return row.state
	case skippedColumn:
		return core.Int(r.skipped)
	case atColumn:
		if r.at.Kind() == core.KindNull {
			return core.Text(r.now.UTC().Format("2006-01-02 15:04:05.000"))
		}
		return r.at
	}
	if row.Row == nil || column == commandColumn {
		return core.Item{}
	}
	return [...]core.Item{
		itemColumn: row.Item, countColumn: row.Count.Item(), lowColumn: row.Low.Item(), highColumn: row.High.Item(),
		certainColumn: row.Certain, shareColumn: row.Share, residualColumn: row.Residual, rateColumn: row.Rate,
	}[column]
}

// A request is what one read asks for.
type request struct {
	plan    int
	at      moment
	groupID string
}

// Read is xFilter.
func (t *Table) Read(plan int, args []sqlitehost.Value) (result *Rows, err error) {
	defer t.guard(&err)
	result = &Rows{now: time.Now()}
	r := request{plan: plan, at: moment{Time: result.now}}
	if slices.ContainsFunc(args, func(v sqlitehost.Value) bool { return v.Kind == core.KindNull }) {
		return result, nil // nothing equals NULL
	}
	if plan&hasAt != 0 {
		result.at = args[0].Item()
		at, err := times.Parse("at", result.at, times.Second)
		if err != nil {
			return nil, err
		}
		r.at = moment{at.Time(), true}
	}
	if plan&hasGroup != 0 {
		r.groupID = string(t.appendGroupID(nil, args[len(args)-1]))
	}
	if err := t.checkSchema(); err != nil {
		return nil, err
	}
	err = t.refresh(r.at)
	if err == nil {
		err = t.cache.answer(r, result)
	}
	if needsRecount(err) && t.spec.FollowsDeletes {
		err = t.answerFromSource(r, result)
	}
	isWornByDeletes := errors.Is(err, core.ErrImprecise) && t.spec.FollowsDeletes && !t.spec.Bound.NeedsOrder()
	if needsRecount(err) || isWornByDeletes {
		return nil, fmt.Errorf("%[1]w; INSERT INTO %[2]s(%[2]s) VALUES ('rebuild') counts the source again",
			err, quoteName(t.name))
	}
	return result, err
}

func (t *Table) answerFromSource(r request, result *Rows) error {
	now, err := t.readHead(0)
	if err != nil {
		return err
	}
	if err := t.load(now, r.at, true); err != nil {
		return err
	}
	return t.cache.answer(r, result)
}

func (c *cache) groupsFor(r request) []*group {
	var wanted []*group
	if r.plan&hasGroup == 0 {
		wanted = slices.Collect(maps.Values(c.directory.groups))
	} else if g := c.directory.groups[r.groupID]; g != nil {
		wanted = []*group{g}
	}
	slices.SortFunc(wanted, func(g, h *group) int { return g.value.Compare(h.value) })
	return slices.DeleteFunc(wanted, func(g *group) bool { return g.missedPane >= c.first })
}

func (c *cache) answer(r request, result *Rows) error {
	const groupsAtOnce = 64
	result.rows = nil
	result.skipped = c.directory.skippedFrom(c.first)
	needsCounts := r.plan&usesState != 0 || c.argumentWith(udf.Time) >= 0
	hasView := func(g *group) bool {
		v := c.views[g.id]
		return v != nil && (v.tally != nil || !needsCounts) || c.origin != fromPanes
	}
	for some := range slices.Chunk(c.groupsFor(r), groupsAtOnce) {
		missing := slices.DeleteFunc(slices.Clone(some), hasView)
		if len(missing) > 0 {
			if err := c.loadViews(missing); err != nil {
				return err
			}
		}
		for _, g := range some {
			if err := c.answerGroup(g, r, result); err != nil {
				return err
			}
		}
		if len(missing) > 0 {
			c.limitMemory()
		}
	}
	if len(result.rows) == 0 && r.plan&usesOnlySkipped != 0 {
		result.rows = []resultRow{{}}
	}
	return nil
}

func (c *cache) answerGroup(g *group, r request, result *Rows) error {
	v := c.views[g.id]
	if v == nil {
		return nil
	}
	if v.isStale || c.argumentWith(udf.Time) >= 0 {
		if err := c.list(v, r.at.Time); err != nil {
			return err
		}
	}
	result.skipped += v.skipped
	row := resultRow{pos: 1, key: g.value}
	if r.plan&usesState != 0 {
		state, err := v.state()
		if err != nil {
			return err
		}
		if state != nil {
			row.state = core.Blob(state)
		}
	}
	const posBits = 20
	groupBits := int64(maphash.String(rowIDSeed, g.id+result.at.String())>>(posBits+1)) << posBits
	row.id = groupBits
	if len(v.rows) == 0 && v.keepsNoItems {
		result.rows = append(result.rows, row)
	}
	for i := range v.rows {
		row.Row = &v.rows[i]
		row.pos = i + 1
		row.id = groupBits + int64(i)
		result.rows = append(result.rows, row)
	}
	return nil
}

var rowIDSeed = maphash.MakeSeed()

func (v *view) state() ([]byte, error) {
	counts, err := v.tally.Counts()
	if err != nil {
		return nil, err
	}
	return counts.State()
}

// list works out a view's answer. That of cm_estimate is its one item.
func (c *cache) list(v *view, at time.Time) error {
	counts, err := v.tally.Counts()
	if err != nil {
		return err
	}
	v.bytes = counts.MemoryBytes()
	v.skipped = v.tally.Skips().Rows
	v.isStale = false
	answer, err := c.spec.Answer(counts, at)
	v.rows = answer.Rows
	v.keepsNoItems = answer.KeepsNoItems
	probe := c.argumentWith(udf.Probe)
	if err != nil || probe < 0 || counts.IsEmpty() {
		return cmp.Or(err, answer.Unanswered)
	}
	state, err := counts.State()
	if err != nil {
		return err
	}
	item := c.spec.Call.Args[probe].Value
	bounds, err := udf.Bounds(state, item, at, udf.Env{})
	v.rows = []udf.Row{{Item: item, Count: bounds.Count, Low: bounds.Low, High: bounds.High}}
	return err
}
