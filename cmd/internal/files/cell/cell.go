package cell

import "github.com/freqsql/freqsql/cmd/internal/files/input"

// A Type is what a column's values are read as.
type Type int

// A column is Integer or Real only if that loses nothing of any of its values.
const (
	Text Type = iota
	Integer
	Real
)

// String returns the type's name in SQL.
func (t Type) String() string {
	return [...]string{Text: "TEXT", Integer: "INTEGER", Real: "REAL"}[t]
}

// An Origin is what a file's format says about the type of a cell.
type Origin uint8

const (
	Absent     Origin = iota
	Untyped           // a field of CSV: NULL if empty, and perhaps a number or a date
	JSONNumber        // never text, unless a number type would lose digits
	JSONString        // never a number, but perhaps a date
	Verbatim          // always text
)

// MayBeDate reports whether such a cell is read as a date if it looks like one.
func (o Origin) MayBeDate() bool { return o == Untyped || o == JSONString }

// A Cell is one value of a row, as its file writes it.
type Cell struct {
	Text   string
	Origin Origin
}

// IsNull reports whether the cell stands for no value.
func (c Cell) IsNull(o *input.Options) bool {
	return c.Text == "" && c.Origin <= Untyped || len(o.Nulls) > 0 && o.NamesNull(c.Text)
}
