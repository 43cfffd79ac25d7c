package query

import (
	"context"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/query/statement"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

// onlyShowsResults reports whether a statement's results of summary functions go to a table for people, and
// nowhere that could tell whether they carry their coverage.
func (s *script) onlyShowsResults(ctx context.Context, st *statement.Statement) (bool, error) {
	if !s.format.IsForPeople() || st.Kind() != statement.Reading {
		return false, nil
	}
	views, err := s.db.query(ctx, `
		SELECT name, sql FROM sqlite_schema WHERE type = 'view'
		UNION ALL SELECT name, sql FROM temp.sqlite_schema WHERE type = 'view'`)
	if err != nil {
		return false, err
	}
	involved := []*statement.Statement{st}
	for i := 0; i < len(involved); i++ {
		views = slices.DeleteFunc(views, func(view []core.Item) bool {
			isRead := involved[i].NamesTable(input.FoldCase(view[0].Text()))
			if isRead {
				involved = append(involved, statement.Parse(view[1].Text()))
			}
			return isRead
		})
	}
	return statement.OnlyPassOn(involved, givesRanking), nil
}

// givesRanking takes a function's name.
func givesRanking(name string) bool {
	f := udf.Lookup(name)
	return f != nil && f.Result == udf.JSON && (f.IsAggregate() || name == "summary_result")
}
