package udf

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/resultjson"
)

// ParseResult reads the JSON that an aggregate gave. Text that was not UTF-8 comes back as a BLOB.
func ParseResult(result []byte) ([]Row, error) {
	rows, err := parseRows(result)
	if err != nil {
		return nil, fault.New(core.ErrInvalid, "%s is not a result; want the JSON array of a function such as topk",
			core.Text(string(result)).Quoted())
	}
	return rows, nil
}

var errNotResult = errors.New("not a result")

// parseRows stops at the first bad row, so that it allocates in proportion to the good ones.
func parseRows(result []byte) (rows []Row, err error) {
	d := json.NewDecoder(bytes.NewReader(result))
	d.DisallowUnknownFields()
	if open, _ := d.Token(); open != json.Delim('[') || !json.Valid(result) {
		return nil, errNotResult
	}
	for d.More() {
		var members resultjson.Members[core.Number]
		if err := d.Decode(&members); err != nil {
			return nil, err
		}
		row, err := rowOf(&members)
		if err != nil {
			return nil, err
		}
		rows = append(rows, row)
	}
	return rows, nil
}

func rowOf(m *resultjson.Members[core.Number]) (Row, error) {
	if !m.IsComplete() {
		return Row{}, errNotResult
	}
	for _, n := range []*core.Number{m.Count, m.Low, m.High, m.Residual, m.Rate, m.Share} {
		if n != nil && math.IsInf(n.Float(), 0) {
			return Row{}, errNotResult
		}
	}
	row := Row{IsTuple: resultjson.IsTuple(m.Item), Count: *m.Count, Low: *m.Low, High: *m.High}
	if m.Certain != nil {
		row.Certain = boolItem(*m.Certain)
	}
	if m.Residual != nil {
		row.Residual = m.Residual.Item()
	}
	if m.Rate != nil {
		row.Rate = m.Rate.Item()
	}
	if m.Share != nil {
		row.Share = core.Real(m.Share.Float())
	}
	err := row.Item.UnmarshalJSON(m.Item)
	return row, err
}
