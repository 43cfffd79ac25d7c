package query

import (
	"context"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/query/statement"
	"github.com/freqsql/freqsql/cmd/internal/query/timetext"
	"github.com/freqsql/freqsql/core"
)

// findComparisons records which columns each statement compares, and with what.
func (s *script) findComparisons(ctx context.Context) {
	if len(s.named) == 0 {
		return
	}
	s.comparisons = map[*statement.Statement][]statement.Comparison{}
	for i, resolution := range s.resolve(ctx, nil, nil) {
		s.comparisons[s.statements[i]] = resolution.Comparisons
	}
}

// notesOnTimes returns a note for each column of times that a statement compares with a time of another spelling.
// The files must have been read, since a guess may have seen no value of the column.
func (s *script) notesOnTimes(ctx context.Context, st *statement.Statement) []string {
	var notes []string
	var noted []statement.Origin
	for _, c := range s.comparisons[st] {
		sample := s.sampleOf(c.Left.Origin)
		if !timetext.IsTime(sample) || slices.Contains(noted, c.Left.Origin) {
			continue
		}
		if note := timetext.Note(c, sample, s.valueOf(ctx, c.Right)); note != "" {
			notes = append(notes, note)
			noted = append(noted, c.Left.Origin)
		}
	}
	return notes
}

// sampleOf returns "" unless the origin is a column of text in a table of files.
func (s *script) sampleOf(origin statement.Origin) string {
	t := s.tableNamed(statement.TableName{Name: origin.Table})
	if t == nil {
		return ""
	}
	column := slices.Index(t.columnNames(), origin.Column)
	if column < 0 {
		return ""
	}
	return t.files.FirstText(column)
}

// valueOf gives NULL for a constant that fails, since the statement itself reports that.
func (s *script) valueOf(ctx context.Context, operand statement.Operand) core.Item {
	if !operand.IsConstant {
		return core.Text(s.sampleOf(operand.Origin))
	}
	rows, err := s.db.query(ctx, "SELECT "+operand.Text)
	if err != nil || len(rows) == 0 {
		return core.Item{}
	}
	return rows[0][0]
}
