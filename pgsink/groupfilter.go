package pgsink

import (
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/freqsql/freqsql/core"
)

// A groupFilter limits a read to one group, if it is set.
type groupFilter struct {
	isSet bool
	key   pgtype.Text
}

var allGroups = groupFilter{}

func onlyGroup(key core.Item) groupFilter {
	return groupFilter{isSet: true, key: nullableText(key)}
}
