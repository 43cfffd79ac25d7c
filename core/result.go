package core

import (
	"encoding/json"

	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/resultjson"
)

// A Result is the answer of any SQL function that lists items. It is an
// sql.Scanner and a driver.Valuer, and its JSON is that of the function.
type Result []Row

// A Row is one item of a [Result]. What its function does not give is zero.
type Row struct {
	// Entry's Certain is false for the hhh_prefix functions, which do not give it.
	Entry
	// Parts has a prefix for each column of hhh_prefix2 or hhh_prefix3. Item is
	// then the text of their JSON array, which summary_estimate takes.
	Parts []Item
	// Residual, from the hhh_prefix functions, bounds the weight that no listed descendant covers.
	Residual Number
	// Rate, from decayed_freq, is the item's recent weight per second.
	Rate Number
	// Share, with the option share=yes, is Count over the total.
	Share Number
}

// MarshalJSON writes the members that the row's function gave.
func (r Row) MarshalJSON() ([]byte, error) {
	// A listed prefix always has a residual above 0, and a rate is always a float.
	isPrefix := r.Residual != (Number{})
	row := resultjson.Row[Item]{
		Item: r.Item, Count: r.Count.Item(), Low: r.Low.Item(), High: r.High.Item(),
		HasCertain: !isPrefix, Certain: r.Certain,
	}
	if len(r.Parts) > 0 {
		row.Tuple = string(resultjson.AppendTuple(nil, r.Parts))
	}
	if isPrefix {
		row.Residual = r.Residual.Item()
	}
	if r.Rate != (Number{}) {
		row.Rate = r.Rate.Item()
	}
	if r.Share != (Number{}) {
		row.Share = r.Share.Item()
	}
	return json.Marshal(json.RawMessage(row.Append(nil))) // escapes < and >, as for any other struct
}

// UnmarshalJSON reads one element of a result. It ignores members that it does not know.
func (r *Row) UnmarshalJSON(data []byte) error {
	var j resultjson.Members[Number]
	if err := json.Unmarshal(data, &j); err != nil {
		return fault.New(ErrInvalid, "%s is not a row of a result: %v", Text(string(data)).Quoted(), err)
	}
	if !j.IsComplete() {
		return fault.New(ErrInvalid, "%s is not a row of a result; want item, count, low and high",
			Text(string(data)).Quoted())
	}
	item, parts, err := parseItemOrParts(j.Item)
	if err != nil {
		return err
	}
	*r = Row{Entry: Entry{Item: item, Bounds: Bounds{*j.Count, *j.Low, *j.High}}, Parts: parts}
	if j.Certain != nil {
		r.Certain = *j.Certain
	}
	if j.Residual != nil {
		r.Residual = *j.Residual
	}
	if j.Rate != nil {
		r.Rate = Float(j.Rate.Float()) // a JSON column may have turned 2.0 into 2
	}
	if j.Share != nil {
		r.Share = Float(j.Share.Float())
	}
	return nil
}

// Info is the answer of summary_info, by the names of its members, such as
// "kind", "total" and "rows". It is an sql.Scanner.
type Info map[string]Item
