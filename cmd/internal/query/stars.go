package query

import (
	"fmt"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// A token is a part of a statement that is being rewritten.
type token struct {
	word    string // folded
	written string // with the space and comments that follow it
	depth   int    // in parentheses, which count as outside themselves
}

// A fromItem is a table or a subquery after FROM.
type fromItem struct {
	table string // folded; empty for a subquery
	alias string // as it can be written before a column; empty for a subquery that has none
	last  *token // of the table or the subquery
}

var (
	endsOfFrom = []string{
		"where", "group", "having", "window", "order", "limit", "union", "except", "intersect", "returning",
	}
	joinWords = []string{
		"on", "using", "natural", "left", "right", "full", "inner", "outer", "cross", "join", "indexed", "not", ",",
	}
)

// spellOutStars rewrites a statement so that * stands for only the column "line" of some tables.
func spellOutStars(sql string, logs []string) string {
	all := splitTokens(sql)
	for i := 1; i < len(all); i++ {
		if all[i].word != "*" {
			continue
		}
		switch all[i-1].word {
		case ".":
			isIt := func(item fromItem) bool {
				return slices.Contains(logs, item.table) && unquote(item.alias) == unquote(all[i-2].word)
			}
			if i >= 2 && slices.ContainsFunc(fromItems(all[i:]), isIt) {
				all[i].written = "line "
			}
		case "select", "distinct", "all", ",":
			if columns := columnsOf(fromItems(all[i:]), logs); columns != "" {
				all[i].written = " " + columns + " "
			}
		}
	}
	var text strings.Builder
	for _, t := range all {
		text.WriteString(t.written)
	}
	return text.String()
}

func splitTokens(sql string) []token {
	var all []token
	depth, start := 0, 0
	for offset, text := range tokens(sql) {
		if len(all) > 0 {
			all[len(all)-1].written = sql[start:offset]
		}
		if text == ")" {
			depth--
		}
		all = append(all, token{input.FoldCase(text), text, depth})
		if text == "(" {
			depth++
		}
		start = offset
	}
	return all
}

// fromItems lists what is read by the SELECT whose columns the first token is among.
func fromItems(rest []token) []fromItem {
	var clause []*token // without what is in parentheses
	for i := range rest {
		t := &rest[i]
		if t.depth > rest[0].depth {
			continue
		}
		if t.depth < rest[0].depth || t.word == ";" || slices.Contains(endsOfFrom, t.word) {
			break
		}
		if len(clause) > 0 || t.word == "from" && rest[i-1].word != "distinct" {
			clause = append(clause, t)
		}
	}
	var items []fromItem
	for i, t := range clause {
		if (i == 0 || t.word == "," || t.word == "join") && i+1 < len(clause) {
			items = append(items, readFromItem(clause[i+1:]))
		}
	}
	return items
}

func readFromItem(rest []*token) fromItem {
	if len(rest) > 2 && rest[1].word == "." {
		rest = rest[2:] // after the schema
	}
	var item fromItem
	if rest[0].word != "(" {
		item = fromItem{table: unquote(rest[0].word), alias: rest[0].word}
		rest = rest[1:]
	}
	if len(rest) > 1 && rest[0].word == "(" {
		item.last = rest[1]
		rest = rest[2:]
	}
	if len(rest) > 0 && rest[0].word == "as" {
		rest = rest[1:]
	}
	if len(rest) > 0 && !slices.Contains(joinWords, rest[0].word) {
		item.alias = rest[0].word
	}
	return item
}

// columnsOf returns what replaces a *, or nothing if no log is among the items. It names subqueries that have no alias.
func columnsOf(items []fromItem, logs []string) string {
	isLog := func(item fromItem) bool { return slices.Contains(logs, item.table) }
	if !slices.ContainsFunc(items, isLog) {
		return ""
	}
	columns := make([]string, len(items))
	for i, item := range items {
		if item.alias == "" && item.last != nil {
			item.alias = fmt.Sprintf("freqsql_subquery_%d", i)
			item.last.written = ") AS " + item.alias + " "
		}
		columns[i] = item.alias + ".*"
		if isLog(item) {
			columns[i] = item.alias + ".line"
		}
	}
	return strings.Join(columns, ", ")
}
