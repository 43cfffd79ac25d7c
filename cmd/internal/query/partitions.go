package query

import (
	"fmt"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/query/formula"
	"github.com/freqsql/freqsql/cmd/internal/query/statement"
	"github.com/freqsql/freqsql/internal/columnar"
)

// leaveOutFiles keeps a table from opening the files whose paths fail the filter of every SELECT that reads it.
// It returns the columns that those filters name, which later have to prove to be those of the paths.
func leaveOutFiles(t *files.Table, statements []*statement.Statement) (relied []string) {
	spell := func(name string) (string, bool) {
		place := slices.IndexFunc(
			t.PathColumns,
			func(c files.PathColumn) bool { return input.FoldCase(c.Name) == name },
		)
		if place >= 0 {
			relied = append(relied, name)
		}
		return formula.ColumnName(place), place >= 0
	}
	var conditions []string
	for _, st := range statements {
		found, ok := st.FiltersOn(input.FoldCase(t.Name), spell)
		if !ok || st.ObservesStorage() || st.NamesColumn("rowid") {
			return nil
		}
		conditions = append(conditions, found...)
	}
	if len(conditions) == 0 {
		return nil
	}
	rows, err := passingFiles(t, "("+strings.Join(conditions, ") OR (")+")")
	if err != nil {
		return nil // the statement itself reports it
	}
	t.KeepFiles(rows)
	return relied
}

func passingFiles(t *files.Table, condition string) ([]int32, error) {
	var types []string
	for _, column := range t.PathColumns {
		types = append(types, column.Type.String())
	}
	evaluator := formula.NewEvaluator(types)
	defer evaluator.Close()
	compiled, err := evaluator.CompileCondition(condition)
	if err != nil {
		return nil, err
	}
	columns := t.PathValues()
	batch := &formula.Batch{
		Columns: columns,
		Codes:   make([]columnar.Codes, len(columns)),
		Rows:    columns[0].Len(),
		Scratch: new(formula.Scratch),
	}
	return compiled.Passing(batch, batch.EveryRow())
}

// noteUnreadFiles names the files of the tables that no statement names.
func (s *script) noteUnreadFiles() {
	const mostListed = 5
	var paths []string
	for _, t := range s.tables {
		if !slices.Contains(s.named, t) {
			paths = append(paths, t.files.Paths()...)
		}
	}
	if len(paths) > mostListed {
		paths = append(paths[:mostListed], fmt.Sprintf("and %d more", len(paths)-mostListed))
	}
	if len(paths) > 0 {
		s.printNotes([]string{"note: the SQL never reads " + strings.Join(paths, ", ") +
			"; for one table of several files, give each the same name, as in t=a.csv t=b.csv or 't=*.csv'"})
	}
}
