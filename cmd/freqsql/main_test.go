package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// TestMain puts this binary on the PATH as freqsql, so that tests run the command as a user does.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"freqsql": main})
}

func TestScripts(t *testing.T) {
	scripts, err := filepath.Glob("testdata/*.txtar")
	if err != nil {
		t.Fatal(err)
	}
	samples, err := filepath.Abs("../../testdata")
	if err != nil {
		t.Fatal(err)
	}
	// The public data sets are not in the repository.
	data := os.Getenv("FREQSQL_DATA")
	if data != "" {
		scripts = append(scripts, "testdata/real/query.txtar")
	}
	testscript.Run(t, testscript.Params{
		Files:               scripts,
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("SAMPLES", samples)
			env.Setenv("QUERIES", filepath.Join(samples, "../sql/queries"))
			env.Setenv("FREQSQL_DATA", data)
			return nil
		},
	})
}
