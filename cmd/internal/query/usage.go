package query

import (
	"fmt"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/query/statement"
	"github.com/freqsql/freqsql/cmd/internal/query/textfunc"
	"github.com/freqsql/freqsql/udf"
)

// withUsage adds the right arguments to a statement's error, if it gives one of our functions too few or too many.
// The call may be in a view or a trigger that an earlier statement made.
func (s *script) withUsage(index int, err error) error {
	if !isSQLError(err) {
		return err
	}
	for _, st := range slices.Backward(s.statements[:index+1]) {
		for _, call := range st.Calls() {
			if usage := usageOf(call.Name); usage != "" && !s.db.accepts(call) {
				return fmt.Errorf("%w; want %s", err, usage)
			}
		}
	}
	return err
}

func usageOf(function string) string {
	if f := udf.Lookup(function); f != nil {
		return f.Usage()
	}
	return textfunc.Usage(function)
}

// accepts reports whether SQLite has the function with that number of arguments.
func (db *database) accepts(call statement.Call) bool {
	arguments := strings.Join(slices.Repeat([]string{"NULL"}, call.Arguments), ", ")
	return db.prepare("SELECT "+call.Name+"("+arguments+")") == nil
}
