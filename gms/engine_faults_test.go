package gms_test

import (
	"fmt"
	"testing"
)

// These two corrections are made as one of our aggregates is built, so the engine's SUM stands in for it.
// The tests of enginefix cover the others.
func TestEngineStillNeedsCallsCorrected(t *testing.T) {
	for _, c := range []struct{ alone, corrected, want, toDelete string }{
		{
			alone:     "SELECT SUM(x = 'a'), SUM(x = 'A') FROM t",
			corrected: "SELECT cm_estimate(x, 'a'), cm_estimate(x, 'A') FROM t",
			want:      "[[2 1]]",
			toDelete:  "enginefix.Identify and a call's identity, if testdata/similar_calls.sql passes without them",
		},
		{
			alone:     "SELECT SUM(ANY_VALUE(x) = 'a') FROM t",
			corrected: "SELECT cm_estimate(ANY_VALUE(x), 'a') FROM t",
			want:      "[[2]]",
			toDelete:  "enginefix/any_value.go, and its uses in planner.go and register.go",
		},
	} {
		run := func(e embedded, query string) string {
			_, err := e.rows("CREATE TABLE t AS SELECT 'a' AS x UNION ALL SELECT 'a' UNION ALL SELECT 'A'")
			if err != nil {
				t.Fatal(err)
			}
			rows, err := e.rows(query)
			if err != nil {
				return err.Error()
			}
			return fmt.Sprint(rows)
		}
		if run(unregistered(), c.alone) == c.want {
			t.Errorf("The engine alone now answers this rightly:\n%s\nDelete this case, and %s.", c.alone, c.toDelete)
		}
		if got := run(registered(t), c.corrected); got != c.want {
			t.Errorf("%s\n got: %s\nwant: %s", c.corrected, got, c.want)
		}
	}
}
