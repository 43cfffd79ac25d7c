package parallel

import (
	"io"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/hash"
	"github.com/dolthub/go-mysql-server/sql/plan"
)

// groups holds the partial aggregates of some rows, and is the iterator over their results. As in
// the engine, a group is known by a hash of its key, and groups come out in the order first seen.
//
// It cannot use internal/groupby, which takes batches of items. The engine gives one row at a time, of its own
// types; its hash decides which keys are equal; and its own aggregates, such as SUM, share the group.
type groups struct {
	selected  []sql.Expression
	keys      []sql.Expression
	keySchema sql.Schema
	keyRow    sql.Row
	byHash    map[uint64][]Partial
	order     []uint64
}

func newGroups(ctx *sql.Context, groupBy *plan.GroupBy) (*groups, error) {
	selected, err := cloneAll(ctx, groupBy.SelectDeps)
	if err != nil {
		return nil, err
	}
	keys, err := cloneAll(ctx, groupBy.GroupByExprs)
	if err != nil {
		return nil, err
	}
	g := &groups{
		selected:  selected,
		keys:      keys,
		keySchema: hash.ExprsToSchema(ctx, keys...),
		keyRow:    make(sql.Row, len(keys)),
		byHash:    map[uint64][]Partial{},
	}
	if len(keys) == 0 { // the one group exists even with no rows
		_, err = g.open(ctx, 0)
	}
	return g, err
}

func (g *groups) open(ctx *sql.Context, key uint64) (partials []Partial, err error) {
	// The engine knows how to free its caches, or else to refuse the query.
	if len(g.keys) > 0 && !ctx.Memory.HasAvailable() {
		return nil, errNeedsSerial
	}
	partials = make([]Partial, len(g.selected))
	for i, selected := range g.selected {
		partials[i], err = newPartial(ctx, selected)
		if err != nil {
			return nil, err
		}
	}
	g.byHash[key] = partials
	g.order = append(g.order, key)
	return partials, nil
}

func (g *groups) hashOf(ctx *sql.Context, row sql.Row) (_ uint64, err error) {
	if len(g.keys) == 0 {
		return 0, nil
	}
	for i, key := range g.keys {
		g.keyRow[i], err = key.Eval(ctx, row)
		if err != nil {
			return 0, err
		}
	}
	return hash.HashOf(ctx, g.keySchema, g.keyRow)
}

func (g *groups) add(ctx *sql.Context, row sql.Row) error {
	key, err := g.hashOf(ctx, row)
	if err != nil {
		return err
	}
	partials, ok := g.byHash[key]
	if !ok {
		partials, err = g.open(ctx, key)
		if err != nil {
			return err
		}
	}
	for _, p := range partials {
		if err := p.Update(ctx, row); err != nil {
			return err
		}
	}
	return nil
}

// deferredError returns an error that a summary has deferred to Eval, if the query is certain to fail with it.
// With GROUP BY it is not: a LIMIT may end the query before that group.
func (g *groups) deferredError() error {
	if len(g.keys) > 0 {
		return nil
	}
	for _, p := range g.byHash[0] {
		if summary, ok := p.(SummaryPartial); ok && summary.DeferredError() != nil {
			return summary.DeferredError()
		}
	}
	return nil
}

// absorb takes over the groups of rows that come after those of g.
func (g *groups) absorb(ctx *sql.Context, later *groups) error {
	for _, key := range later.order {
		if err := ctx.Err(); err != nil {
			return err
		}
		theirs := later.byHash[key]
		ours, ok := g.byHash[key]
		if !ok {
			g.byHash[key] = theirs
			g.order = append(g.order, key)
		}
		for i, p := range ours {
			if err := p.Absorb(ctx, theirs[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (g *groups) Next(ctx *sql.Context) (_ sql.Row, err error) {
	if len(g.order) == 0 {
		return nil, io.EOF
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	partials := g.byHash[g.order[0]]
	delete(g.byHash, g.order[0])
	g.order = g.order[1:]
	row := make(sql.Row, len(partials))
	for i, p := range partials {
		row[i], err = p.Eval(ctx)
		if err != nil {
			return nil, err
		}
	}
	return row, nil
}

func (g *groups) Close(*sql.Context) error {
	g.byHash, g.order = nil, nil
	return nil
}
