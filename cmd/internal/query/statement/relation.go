package statement

import (
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// An Origin is the column of a table from which a value comes unchanged. It is zero for a computed value.
type Origin struct{ Table, Column string }

// A column belongs to a relation.
type column struct {
	name   string // as written
	origin Origin

	// These are for a hidden column.
	sources  []*column // the hidden columns that a * passes on as this one
	isNeeded bool      // something refers to it
}

// A relation is the columns of a table, a view, a CTE or a subquery.
type relation struct {
	columns []*column
	hidden  []*column // they can be named, but * does not show them

	storesHidden bool // SQLite has all the hidden columns, needed or not, as ordinary ones
	isOpen       bool // it may have columns that are not listed
	isInexact    bool // * may give fewer columns than are listed
}

func find(columns []*column, name string) *column {
	for _, c := range columns {
		if input.FoldCase(c.name) == name {
			return c
		}
	}
	return nil
}

// exposesHidden reports whether SQLite's * would show a hidden column.
func (r *relation) exposesHidden() bool {
	return r.storesHidden || slices.ContainsFunc(r.hidden, func(c *column) bool { return c.isNeeded })
}

// canBeListed reports whether a list of the columns' names means the same as *.
func (r *relation) canBeListed() bool {
	isRepeated := func(c *column) bool { return find(r.columns, input.FoldCase(c.name)) != c }
	return !r.isOpen && !r.isInexact && !slices.ContainsFunc(r.columns, isRepeated)
}

// renamed applies the list of columns of a CTE or a view, which leaves no room for hidden ones.
func (r *relation) renamed(names []string) *relation {
	if len(names) == 0 {
		return r
	}
	result := &relation{}
	for i, name := range names {
		c := &column{name: name}
		if len(r.columns) == len(names) {
			c.origin = r.columns[i].origin
		}
		result.columns = append(result.columns, c)
	}
	return result
}

// joinCompound takes in a further SELECT of a compound. Only the hidden columns that both have can be passed on.
func (r *relation) joinCompound(next *relation) {
	var shared []*column
	for _, c := range r.hidden {
		if twin := find(next.hidden, input.FoldCase(c.name)); twin != nil {
			shared = append(shared, &column{name: c.name, origin: c.origin, sources: []*column{c, twin}})
		}
	}
	r.hidden = shared
}
