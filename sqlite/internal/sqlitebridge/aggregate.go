package sqlitebridge

// #include "bridge.h"
import "C"

import (
	"unsafe"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
)

// A group is the Go half of an fq_group, and like it serves one group after another.
type group struct {
	sqlitehost.Group
	columns [C.FQ_MAX_ARGS]core.Column
}

func groupOf(c *C.fq_group) *group {
	if c.accumulator == 0 {
		c.accumulator = hold(new(group))
	}
	return held[group](c.accumulator)
}

// bind binds the call again if its constants have changed.
func (g *group) bind(c *C.fq_group) error {
	if c.constants_changed == 0 {
		return nil
	}
	isBound, err := g.Bind(catalog[c.signature.index], sqlitehost.Items(values(c.constants[:c.args])))
	if isBound {
		c.constants_changed = 0
	}
	return err
}

// take waits for the last batch to be counted, and views the next.
func (g *group) take(c *C.fq_group) ([]core.Column, error) {
	if err := g.Wait(); err != nil {
		return nil, err
	}
	for i := range c.args {
		g.columns[i] = viewColumn(&c.columns[i], c.rows)
	}
	if c.signature.form == C.FQ_FEED {
		return nil, feedRows(int64(c.constants[0].word), g.columns[1:c.args])
	}
	return g.columns[:c.args], g.bind(c)
}

func (g *group) step(c *C.fq_group) error {
	columns, err := g.take(c)
	rows := int(c.rows)
	switch {
	case columns == nil || err != nil:
		return err
	case c.is_long != 0:
		return g.AddLong(columns, rows)
	}
	return g.Add(columns, rows)
}

// countBuffered marks the call as a window function, and counts the rows that C still holds.
func (g *group) countBuffered(c *C.fq_group) error {
	columns, err := g.take(c)
	if err != nil {
		return err
	}
	return g.AddToWindow(columns, int(c.rows))
}

func (g *group) final(c *C.fq_group) (core.Item, error) {
	columns, err := g.take(c)
	if columns == nil || err != nil {
		return core.Item{}, err
	}
	return g.Finish(columns)
}

func failGroup(ctx *C.sqlite3_context, c *C.fq_group, err error) {
	if err != nil {
		c.failed = 1
		fail(ctx, err)
	}
}

func respondForGroup(ctx *C.sqlite3_context, c *C.fq_group, result core.Item, err error) {
	failGroup(ctx, c, err)
	if err == nil {
		give(ctx, result, c.signature.gives_json)
	}
}

//export freqsqlStep
func freqsqlStep(ctx *C.sqlite3_context, c *C.fq_group) { failGroup(ctx, c, groupOf(c).step(c)) }

//export freqsqlValue
func freqsqlValue(ctx *C.sqlite3_context, c *C.fq_group) {
	g, result := groupOf(c), core.Item{}
	err := g.countBuffered(c)
	if err == nil {
		result, err = g.Result()
	}
	respondForGroup(ctx, c, result, err)
}

// freqsqlDrop tries to remove a window's oldest row. If it returns false, C must pass that row's values to
// freqsqlSubtract.
//
//export freqsqlDrop
func freqsqlDrop(ctx *C.sqlite3_context, c *C.fq_group) bool {
	g := groupOf(c)
	err := g.countBuffered(c)
	failGroup(ctx, c, err)
	return err != nil || g.DropOldest()
}

//export freqsqlSubtract
func freqsqlSubtract(ctx *C.sqlite3_context, c *C.fq_group, args *C.fq_value) {
	failGroup(ctx, c, groupOf(c).Subtract(values(view[C.fq_value](unsafe.Pointer(args), int(c.args)))))
}

//export freqsqlFinal
func freqsqlFinal(ctx *C.sqlite3_context, c *C.fq_group) {
	result, err := groupOf(c).final(c)
	respondForGroup(ctx, c, result, err)
}

//export freqsqlEmpty
func freqsqlEmpty(ctx *C.sqlite3_context, s *C.fq_signature) {
	if s.form != C.FQ_FEED {
		respond(ctx, s, catalog[s.index].Empty(), nil)
	}
}

// freqsqlReleaseGroup returns once Go no longer reads the group's columns.
//
//export freqsqlReleaseGroup
func freqsqlReleaseGroup(handle C.uintptr_t) {
	_ = held[group](handle).Wait() // the query has its answer, or has failed already
	freqsqlRelease(handle)
}
