package gms_test

import (
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/dolthub/go-mysql-server/sql"
	"github.com/dolthub/go-mysql-server/sql/analyzer"

	"github.com/freqsql/freqsql/gms"
	"github.com/freqsql/freqsql/udf"
)

func TestRegisterManyTimesInSeveralEngines(t *testing.T) {
	engines := []embedded{unregistered(), unregistered()}
	var running sync.WaitGroup
	for i := range 8 {
		running.Go(func() {
			if err := gms.Register(engines[i%2].Engine); err != nil {
				t.Error(err)
			}
		})
	}
	running.Wait()
	for _, e := range engines {
		expect(t, e.client(t), "[7=1]", "SELECT topk(7, 1)")
		for _, f := range udf.Catalog() {
			if _, found := e.Analyzer.Catalog.Function(sql.NewEmptyContext(), "", f.Name); !found {
				t.Errorf("%s is missing", f.Name)
			}
		}
	}
	if gms.Register(nil) == nil {
		t.Error("a nil engine was accepted")
	}
}

func TestAnEngineThatDidNotAskIsUnaffected(t *testing.T) {
	expect(t, connect(t), "[7=1]", "SELECT topk(7, 1)")
	other := unregistered()
	if _, err := other.rows("SELECT topk(7, 1)"); !sql.ErrFunctionNotFound.Is(err) {
		t.Errorf("an unknown function gave %v", err)
	}
	identity := func(_ *sql.Context, e sql.Expression) sql.Expression { return e }
	other.Analyzer.Catalog.RegisterFunction(sql.NewEmptyContext(),
		sql.Function1{Name: "cm_state", Fn: identity}, sql.Function1{Name: "summary_rows", Fn: identity})
	err := gms.Register(other.Engine)
	if err == nil || !strings.Contains(err.Error(), "already has a function named cm_state") {
		t.Errorf("a clash of names gave %v", err)
	}
	if _, err := other.rows("SELECT topk(7, 1)"); !sql.ErrFunctionNotFound.Is(err) {
		t.Errorf("after a refusal, topk gave %v", err)
	}
	db := other.client(t)
	expect(t, db, "1 | 1\n2 | 2", "SELECT cm_state(i), summary_rows(i) FROM (SELECT 1 AS i UNION ALL SELECT 2) s")
	answer(t, db, "CREATE PROCEDURE topk(n INT) SELECT n + 1")
	expect(t, db, "8", "CALL topk(7)")
}

// describeHooks spells out every part of an engine that Register changes.
func describeHooks(e embedded) string {
	a := e.Analyzer
	_, hasFunction := a.Catalog.Function(sql.NewEmptyContext(), "", "topk")
	text := fmt.Sprintf("%t %T %T", hasFunction, a.Catalog.AuthHandler, a.ExecBuilder.PriorityBuilder)
	for _, batch := range a.Batches {
		for _, rule := range batch.Rules {
			text += fmt.Sprintf(" %d %p", rule.Id, rule.Apply)
		}
	}
	return text
}

// rename gives a rule, or a batch of rules, a name that Register does not know.
func rename(a *analyzer.Analyzer, name string) {
	for _, batch := range a.Batches {
		if batch.Desc == name {
			batch.Desc = "renamed"
		}
		batch.Rules = slices.Clone(batch.Rules) // engines share them
		for i, rule := range batch.Rules {
			if rule.Id.String() == name {
				batch.Rules[i].Id = -1
			}
		}
	}
}

func TestRegisterRefusesAnEngineWithARenamedRule(t *testing.T) {
	for _, name := range []string{
		"hoistOutOfScopeFilters", "validateGroupBy", "unnestExistsSubqueries", "pushdownSubqueryAliasFilters",
		"pushFilters", "assignExecIndexes", "once-before",
	} {
		e := unregistered()
		rename(e.Analyzer, name)
		before := describeHooks(e)
		for range 2 {
			if err := gms.Register(e.Engine); err == nil || !strings.Contains(err.Error(), "named "+name+",") {
				t.Errorf("without %s, Register gave %v", name, err)
			}
		}
		if after := describeHooks(e); after != before {
			t.Errorf("without %s, Register changed the engine\nfrom %s\n  to %s", name, before, after)
		}
	}
}

func TestProceduresAndTriggersMayAggregate(t *testing.T) {
	db := connect(t)
	answer(t, db, "CREATE TABLE t (x INT)")
	answer(t, db, "CREATE TABLE total (state LONGBLOB)")
	answer(t, db, "INSERT INTO total VALUES (NULL)")
	answer(t, db,
		"CREATE TRIGGER counting AFTER INSERT ON t FOR EACH ROW UPDATE total SET state = summary_union(state, "+
			"(SELECT topk_state(NEW.x + 0, 2)))")
	answer(t, db, "CREATE PROCEDURE top(k INT) SELECT topk(x, k) FROM t")
	answer(t, db, "INSERT INTO t VALUES (1), (2), (2)")
	expect(t, db, "[2=2, 1=1]", "SELECT summary_result(state) FROM total")
	expect(t, db, "[2=2]", "CALL top(1)")
	expect(t, db, "[2=2, 1=1]", "CALL top(2)")
}

func TestOtherPackagesLinkNeitherTheEngineNorICU(t *testing.T) {
	out, err := exec.Command("go", "list", "-deps", "-f", "{{.ImportPath}} {{.CgoLDFLAGS}} {{.CgoPkgConfig}}",
		"../core/...", "../udf", "../sqlite/...", "../cmd/freqsql").Output()
	if err != nil || !strings.Contains(string(out), "mattn/go-sqlite3") {
		t.Fatal(fmt.Errorf("go list gave %s: %w", out, err))
	}
	for line := range strings.Lines(string(out)) {
		if strings.Contains(line, "dolthub") || strings.Contains(line, "-licu") || strings.Contains(line, "icu-") {
			t.Errorf("they link %s", line)
		}
	}
}
