package core

import (
	"bytes"
	"database/sql/driver"
	"encoding/json"

	"github.com/freqsql/freqsql/internal/fault"
)

// Scan reads a result from a column. NULL reads as no rows. An error leaves r as it was.
func (r *Result) Scan(column any) error {
	if r == nil {
		return nilTarget("Result")
	}
	rows := Result{}
	err := scanJSON(column, &rows, "[", "the JSON array of a function such as topk, or of summary_result(state)")
	if err != nil {
		return err
	}
	*r = rows
	return nil
}

// Value returns the result's JSON as text, to store or to give to summary_rows.
func (r Result) Value() (driver.Value, error) {
	if r == nil {
		return "[]", nil
	}
	text, err := json.Marshal(r)
	return string(text), err
}

// Scan reads the answer of summary_info from a column. NULL reads as no members. An error leaves i as it was.
func (i *Info) Scan(column any) error {
	if i == nil {
		return nilTarget("Info")
	}
	members := Info{}
	if err := scanJSON(column, &members, "{", "the JSON object of summary_info(state)"); err != nil {
		return err
	}
	*i = members
	return nil
}

// Scan reads a count from a column, such as that of cm_estimate or
// summary_estimate. NULL reads as 0. An error leaves n as it was.
func (n *Number) Scan(column any) error {
	if n == nil {
		return nilTarget("Number")
	}
	switch v := column.(type) {
	case nil:
		*n = Number{}
	case int64:
		*n = Integer(v)
	case float64:
		*n = Float(v)
	case string:
		return n.parse([]byte(v))
	case []byte:
		return n.parse(v)
	default:
		return fault.New(ErrInvalid, "the column is of type %T; want a count, such as that of cm_estimate", column)
	}
	return nil
}

// Value binds a count as an integer or a float.
func (n Number) Value() (driver.Value, error) {
	if n.IsFloat() {
		return n.Float(), nil
	}
	return n.Int(), nil
}

// scanJSON leaves into alone for NULL.
func scanJSON[T Result | Info](column any, into *T, opening, want string) error {
	var text []byte
	switch v := column.(type) {
	case nil:
		return nil
	case string:
		text = []byte(v)
	case []byte:
		text = v
	default:
		return fault.New(ErrInvalid, "the column is of type %T; want %s", column, want)
	}
	if !bytes.HasPrefix(bytes.TrimSpace(text), []byte(opening)) {
		return fault.New(ErrInvalid, "the column is %s; want %s", Text(string(text)).Quoted(), want)
	}
	if err := json.Unmarshal(text, into); err != nil {
		return fault.New(ErrInvalid, "%v; the column should be %s", err, want)
	}
	return nil
}

func nilTarget(typeName string) error {
	return fault.New(ErrInvalid, "cannot scan into a nil *core.%s; pass the address of a variable", typeName)
}
