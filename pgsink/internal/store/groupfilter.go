package store

import (
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/freqsql/freqsql/core"
)

// A GroupFilter limits a read to one group, if it is set.
type GroupFilter struct {
	IsSet bool
	Key   pgtype.Text
}

// AllGroups is the filter that passes every group.
var AllGroups = GroupFilter{}

// OnlyGroup returns the filter that passes the group with this key.
func OnlyGroup(key core.Item) GroupFilter {
	return GroupFilter{IsSet: true, Key: nullableText(key)}
}
