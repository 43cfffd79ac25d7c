package query

import (
	"slices"
	"strings"
)

// A kind is what a statement does, as far as its tables of files are concerned.
type kind int

const (
	reading      kind = iota // SELECT
	writing                  // INSERT, UPDATE, DELETE and CREATE TABLE … AS
	definingView             // it reads nothing yet
	otherKind                // it is not prepared ahead, since a PRAGMA acts when it is prepared
)

// canBePrepared reports whether preparing such a statement ahead of its turn has no effect and shows what it reads.
func (k kind) canBePrepared() bool { return k == reading || k == writing }

func (s statement) kind() kind {
	switch s.words[0] {
	case "select", "values":
		return reading
	case "with":
		if s.has("insert", "update", "delete", "into") {
			return writing
		}
		return reading
	case "insert", "replace", "update", "delete":
		return writing
	case "create":
		object := s.words[1:min(3, len(s.words))]
		if len(object) > 1 && (object[0] == "temp" || object[0] == "temporary") {
			object = object[1:]
		}
		switch {
		case len(object) > 0 && object[0] == "view":
			return definingView
		case len(object) > 0 && object[0] == "table" && s.has("select"):
			return writing
		}
	}
	return otherKind
}

// has looks for keywords, which are never in quotes.
func (s statement) has(keywords ...string) bool {
	return slices.ContainsFunc(s.words, func(word string) bool { return slices.Contains(keywords, word) })
}

// mentions reports whether any token could be one of the folded names.
func (s statement) mentions(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return s.names[name] })
}

// hasStar tells the * that stands for columns from that of count(*) or of a product.
func (s statement) hasStar() bool {
	before := []string{"select", "distinct", "all", "returning", ",", "."}
	for i := 1; i < len(s.words); i++ {
		if s.words[i] == "*" && slices.Contains(before, s.words[i-1]) {
			return true
		}
	}
	return false
}

// showsSchema reports whether the statement may show the columns of a table of files without reading them.
func (s statement) showsSchema() bool {
	listsColumns := s.mentions("table_info", "table_xinfo", "pragma_table_info", "pragma_table_xinfo")
	readsTempSchema := s.mentions("sqlite_temp_schema", "sqlite_temp_master") ||
		s.mentions("temp") && s.mentions("sqlite_schema", "sqlite_master")
	return listsColumns || readsTempSchema
}

// observesStorage reports whether some statement could tell a virtual table from a stored one, notice
// one being copied, or undo the copy. All tables are then copied before the first statement.
func (s *script) observesStorage() bool {
	return slices.ContainsFunc(s.statements, func(st statement) bool {
		return st.showsSchema() || st.mentions("pragma_table_list") ||
			slices.Contains([]string{"pragma", "analyze", "explain", "rollback"}, st.words[0]) ||
			slices.ContainsFunc(st.calls, func(call string) bool {
				return call == "changes" || call == "total_changes" || call == "last_insert_rowid"
			})
	})
}

// plainKeywords never stand for a column.
var plainKeywords = strings.Fields(`select distinct from where group order by asc desc having limit offset
	and or not is null like glob in between case when then else end`)

// ignoresOtherColumns reports whether the statement surely means the same if t gains columns.
// It does if it has no *, and no name that a new column could take over, such as an alias.
func (s statement) ignoresOtherColumns(t *table) bool {
	if s.hasStar() {
		return false
	}
	for i, word := range s.words {
		isCall := i+1 < len(s.words) && s.words[i+1] == "("
		isName := isWordByte(word[0]) && !isDigit(word[0]) || word[0] == '"' || word[0] == '`' || word[0] == '['
		if !isName || isCall || slices.Contains(plainKeywords, word) {
			continue
		}
		isTable := i > 0 && s.words[i-1] == "from" && unquote(word) == t.name
		if !isTable && !slices.Contains(t.names, unquote(word)) {
			return false
		}
	}
	return true
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }
