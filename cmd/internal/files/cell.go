package files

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

// An origin is what a file's format says about the type of a cell.
type origin uint8

const (
	absent     origin = iota
	untyped           // a field of CSV: NULL if empty, and perhaps a number or a date
	jsonNumber        // never text, unless a number type would lose digits
	jsonString        // never a number, but perhaps a date
	verbatim          // always text
)

// A cell is one value of a row, as its file writes it.
type cell struct {
	text   string
	origin origin
}

// isNull reports whether the cell stands for no value.
func (c cell) isNull(o *readOptions) bool {
	return c.text == "" && c.origin <= untyped || len(o.nulls) > 0 && o.namesNull(c.text)
}
