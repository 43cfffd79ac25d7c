package sqlitebridge

// #include "bridge.h"
import "C"

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

// A group is the Go half of an fq_group, and like it serves one group after another.
type group struct {
	call        *udf.Call
	accumulator *udf.Accumulator
	hasRows     bool
	columns     [C.FQ_MAX_ARGS]core.Column
}

func groupOf(c *C.fq_group) *group {
	if c.accumulator == 0 {
		c.accumulator = hold(new(group))
	}
	return held[group](c.accumulator)
}

// bind follows a change of constants, which is allowed only between groups.
func (g *group) bind(c *C.fq_group) (err error) {
	if c.constants_changed == 0 {
		return nil
	}
	c.constants_changed = 0
	constants := items(c.constants[:c.args])
	if g.hasRows {
		// An equal value of another type may pass, so the next group binds afresh.
		c.constants_changed = 1
		return g.call.CheckConstants(constants)
	}
	if g.call, err = catalog[c.signature.index].Bind(constants, udf.Env{}); err == nil {
		g.accumulator = g.call.Start()
	}
	return err
}

func (g *group) add(c *C.fq_group) error {
	if err := g.bind(c); err != nil {
		return err
	}
	g.hasRows = true
	for i := range c.args {
		g.columns[i] = viewColumn(&c.columns[i], c.rows)
	}
	defer clear(g.columns[:])
	return g.accumulator.Add(g.columns[:c.args])
}

//export freqsqlStep
func freqsqlStep(ctx *C.sqlite3_context, c *C.fq_group) {
	if err := groupOf(c).add(c); err != nil {
		c.failed = 1
		fail(ctx, err)
	}
}

//export freqsqlFinal
func freqsqlFinal(ctx *C.sqlite3_context, c *C.fq_group) {
	g := groupOf(c)
	if err := g.add(c); err != nil {
		c.failed = 1
		fail(ctx, err)
		return
	}
	result, err := g.accumulator.Result()
	respond(ctx, c.signature, result, err)
	g.accumulator.Reset()
	g.hasRows = false
}

//export freqsqlEmpty
func freqsqlEmpty(ctx *C.sqlite3_context, s *C.fq_signature) {
	respond(ctx, s, catalog[s.index].Empty(), nil)
}
