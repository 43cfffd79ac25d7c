// Package pgexpr has the server check and evaluate a user's filter and expressions,
// so that they mean what they mean in the user's own query.
package pgexpr

// A Column is one that a program reads. Its Type and Collation are written as in SQL, with their schemas.
type Column struct {
	Name      string // unquoted
	Type      string // with its modifiers, as in numeric(10,2)
	Collation string // empty for a type that has none
}

// A Program turns a table's row into the values that a summary counts. It has been checked, and never changes.
type Program struct {
	// Alias is the table's own name, unquoted, by which an expression may qualify a column.
	Alias   string
	Columns []Column
	// Values and Filter are each one expression over the columns, and safe to write between brackets.
	Values []string
	Filter string // empty if every row counts
	// SearchPath is the value of search_path under which they must run.
	SearchPath string
	// Guard must be checked before each evaluation.
	Guard *Guard
}

// OfColumns returns the program whose values are some columns as they are. It can only be run over the table itself.
func OfColumns(alias string, names []string) *Program {
	p := &Program{Alias: alias, SearchPath: ownPath}
	for _, name := range names {
		p.Columns = append(p.Columns, Column{Name: name})
		p.Values = append(p.Values, quoteName(name))
	}
	return p
}
