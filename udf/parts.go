package udf

import (
	"math/bits"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/itemhash"
)

// Route appends each row of a batch to one of the parts, chosen by a fixed hash
// of its item, so that no item is in two. The batch, and each part, has the
// columns that [Accumulator.Add] takes. Stored states all go to the first part.
func (c *Call) Route(columns []core.Column, parts [][]core.Column) (err error) {
	defer c.function.guard(&err)
	if len(columns) != len(c.args) || len(parts) == 0 {
		return fault.New(core.ErrInvalid, "%d columns for %d arguments, in %d parts",
			len(columns), len(c.args), len(parts))
	}
	var buffer [512]uint64
	for from, rows := 0, columns[0].Len(); from < rows; from += len(buffer) {
		targets := buffer[:min(len(buffer), rows-from)]
		c.choose(columns, from, targets, len(parts))
		for i := range columns {
			if !c.function.Params[i].Role.IsConstant() {
				for row, part := range targets {
					parts[part][i].AppendRow(&columns[i], from+row)
				}
			}
		}
	}
	return nil
}

// choose sets targets to the parts of the rows that start at from.
func (c *Call) choose(columns []core.Column, from int, targets []uint64, parts int) {
	clear(targets)
	for i := range columns {
		if c.function.Params[i].Role == Counted {
			for row, hash := range targets { // the rotation keeps equal columns from cancelling
				targets[row] = bits.RotateLeft64(hash, 21) ^ itemhash.At(&columns[i], from+row)
			}
		}
	}
	for row, hash := range targets {
		targets[row] = uint64(itemhash.Part(hash, parts))
	}
}

// A joiner is a summary that is more accurate with a table for each part than with the parts merged.
type joiner interface {
	joinParts(parts []summary) (summary, error)
}

// Join returns an accumulator of all the rows, given one for each part of
// [Call.Route], in order. Count-Min keeps a table for each part, so that its
// error falls with their number. The other summaries are merged.
func (c *Call) Join(parts []*Accumulator) (*Accumulator, error) {
	summaries := make([]summary, len(parts))
	var sharded joiner
	for i, part := range parts {
		summaries[i] = part.summary
		if j, ok := part.summary.(joiner); ok && c.plan.start != nil {
			sharded = j
		}
	}
	whole := c.Start()
	if sharded != nil {
		return whole, whole.join(sharded, summaries)
	}
	for _, part := range parts {
		if err := whole.Merge(part); err != nil {
			return nil, err
		}
	}
	return whole, nil
}

func (a *Accumulator) join(j joiner, parts []summary) (err error) {
	defer a.call.function.guard(&err)
	a.summary, err = j.joinParts(parts)
	a.merged = true
	return err
}
