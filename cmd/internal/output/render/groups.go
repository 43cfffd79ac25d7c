package render

import (
	"strings"

	"github.com/freqsql/freqsql/core"
)

// GroupHeading returns a line such as "status = 404" to put above a group's ranking. Text is quoted
// as in SQL, so that the groups of NULL and 'NULL', or of 1 and '1', can be told apart.
func GroupHeading(column string, value core.Item) string {
	switch value.Kind() {
	case core.KindNull:
		return Escape(column) + " IS NULL"
	case core.KindText:
		return Escape(column + " = '" + strings.ReplaceAll(value.Text(), "'", "''") + "'")
	}
	return Escape(column) + " = " + itemCell(value).text
}
