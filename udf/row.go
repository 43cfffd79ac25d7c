package udf

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/resultjson"
)

// A Row is one item of an answer. The fields that its function lacks are NULL.
type Row struct {
	Item core.Item
	// IsTuple says that Item stands for several columns, as the text of a JSON array.
	IsTuple          bool
	Count, Low, High core.Number
	Certain          core.Item // the integer 0 or 1
	Residual, Rate   core.Item
	// Share is Count over the total. It is NULL unless the option share=yes was given, and the total is over 0.
	Share core.Item
}

// Columns returns the names of the columns that * gives of summary_rows.
func Columns() []string {
	return []string{"pos", "item", "count", "low", "high", "certain", "residual", "rate"}
}

// Values returns the row's value for each of the [Columns], given its place in the answer from 1.
func (r Row) Values(pos int) []core.Item {
	return []core.Item{
		core.Int(int64(pos)), r.Item, r.Count.Item(), r.Low.Item(), r.High.Item(), r.Certain, r.Residual, r.Rate,
	}
}

func boolItem(b bool) core.Item {
	if b {
		return core.Int(1)
	}
	return core.Int(0)
}

func entryRows(entries []core.Entry) []Row {
	rows := make([]Row, len(entries))
	for i, e := range entries {
		rows[i] = Row{Item: e.Item, Count: e.Count, Low: e.Low, High: e.High, Certain: boolItem(e.Certain)}
	}
	return rows
}

// maxResultBytes leaves room for the summary, the rows and the host's copy of the result.
const maxResultBytes = core.MaxSummaryBytes / 4

func resultJSON(rows []Row) ([]byte, error) {
	const typicalRowBytes = 72
	size := 2
	for i := range rows {
		size += typicalRowBytes + len(rows[i].Item.Text())
	}
	text := append(make([]byte, 0, min(size, maxResultBytes)), '[')
	var row resultjson.Row[core.Item]
	for i := range rows {
		if i > 0 {
			text = append(text, ',')
		}
		rows[i].copyTo(&row)
		text = row.Append(text)
		if len(text) > maxResultBytes {
			return nil, fault.New(core.ErrLimit, "the answer of %d items is over the limit of %d MiB of JSON; "+
				"lower k or raise phi, or read a state with summary_rows",
				len(rows), maxResultBytes>>20)
		}
	}
	return append(text, ']'), nil
}

// copyTo sets the fields one by one, which is faster than building a whole struct for each row.
func (r *Row) copyTo(to *resultjson.Row[core.Item]) {
	to.Item, to.Tuple = r.Item, ""
	if r.IsTuple {
		to.Tuple = r.Item.Text()
	}
	to.Count, to.Low, to.High = r.Count.Item(), r.Low.Item(), r.High.Item()
	to.HasCertain, to.Certain = r.Certain.Kind() != core.KindNull, r.Certain.Int() != 0
	to.Residual, to.Rate, to.Share = r.Residual, r.Rate, r.Share
}
