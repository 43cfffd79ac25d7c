package main

import (
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/dolthub/go-mysql-server/memory"
	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/plan"
)

var errFileAccess = errors.New(
	"freqsql-mysql does not let clients read or write the server's files; name a file on its command line to load it")

// lockFiles confines the engine to a folder that cannot exist. The variable is read-only to
// clients, and is what keeps them out; the types below only give them a clearer error.
func lockFiles() error {
	nowhere := filepath.Join(os.DevNull, "no-file-access")
	return sql.SystemVariables.AssignValues(map[string]any{"secure_file_priv": nowhere})
}

// A fileRefusingBuilder refuses LOAD DATA, INTO OUTFILE and INTO DUMPFILE before they run.
type fileRefusingBuilder struct{}

func (fileRefusingBuilder) Build(_ *sql.Context, node sql.Node, _ sql.Row) (sql.RowIter, error) {
	switch node := node.(type) {
	case *plan.LoadData:
		if !node.Local {
			return nil, errFileAccess
		}
	case *plan.Into:
		if node.Outfile != "" || node.Dumpfile != "" {
			return nil, errFileAccess
		}
	}
	return nil, nil
}

// A fileRefusingProvider hides the engine's LOAD_FILE behind one that fails.
type fileRefusingProvider struct{ *memory.DbProvider }

var _ sql.FunctionProvider = fileRefusingProvider{}

func (fileRefusingProvider) Function(_ *sql.Context, _, name string) (sql.Function, bool) {
	if !strings.EqualFold(name, "load_file") {
		return nil, false
	}
	refuse := func(*sql.Context, ...sql.Expression) (sql.Expression, error) { return nil, errFileAccess }
	return sql.FunctionN{Name: "load_file", Fn: refuse}, true
}
