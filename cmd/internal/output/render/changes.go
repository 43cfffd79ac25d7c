package render

import "github.com/freqsql/freqsql/core"

// ChangeCells returns a change's item, old_count, new_count, delta, low, high and certain.
func ChangeCells(c core.Change, format Format) []core.Item {
	yes, no := core.Int(1), core.Int(0)
	if format == Table {
		yes, no = core.Text("yes"), core.Text("no")
	}
	certain := no
	if c.Certain {
		certain = yes
	}
	return []core.Item{
		c.Item,
		c.Old.Count.Item(),
		c.New.Count.Item(),
		c.Delta.Count.Item(),
		c.Delta.Low.Item(),
		c.Delta.High.Item(),
		certain,
	}
}
