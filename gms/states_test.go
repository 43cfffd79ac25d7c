//go:build cgo

package gms_test

import (
	dbsql "database/sql"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/internal/testkit/sqlscript"
	"github.com/freqsql/freqsql/sqlite"
)

func connectSQLite(t *testing.T) *dbsql.DB {
	if err := sqlite.Register(); err != nil {
		t.Fatal(err)
	}
	db, err := dbsql.Open("sqlite3", ":memory:")
	if err != nil {
		t.Fatal(err)
	}
	db.SetMaxOpenConns(1)
	t.Cleanup(func() { db.Close() })
	return db
}

func TestStatesCrossBetweenEngines(t *testing.T) {
	here, there := connect(t), connectSQLite(t)
	for _, db := range []*dbsql.DB{here, there} {
		answer(t, db, "CREATE TABLE t (x VARCHAR(20), n BIGINT, d DECIMAL(5, 2), b BLOB, seen DATETIME)")
		answer(t, db, `INSERT INTO t VALUES ('10.0.0.1', 7, 1.5, x'ff', '2024-03-01 10:00:00'),
			('10.0.0.1', 7, 1.5, x'ff', '2024-03-01 10:00:00'), ('10.0.0.2', -1, 2, x'00', '2024-03-01 10:00:00')`)
	}
	for call, item := range map[string]string{
		"topk_state(x, 2)": "'10.0.0.1'", "topk_state(d, 2)": "1.5",
		"topk_state(b, 2)": "x'ff'", "topk_state(seen, 1, n > 0)": "'2024-03-01 10:00:00'",
		"heavy_hitters_state(n, 0.5)": "7", "cm_state(x)": "'10.0.0.1'",
		"decayed_freq_state(x, seen, 2, 60)": "'10.0.0.1'",
		"hhh_prefix_state(x, 0.5)":           "'10.0.0.1'", "hhh_prefix2_state(x, x, 0.5)": `'["10.0.0.1","10.0.0.1"]'`,
		"hhh_prefix3_state(x, x, x, 0.5)": `'["10.0.0.1","10.0.0.1","10.0.0.1"]'`,
	} {
		for _, pair := range [][2]*dbsql.DB{{here, there}, {there, here}} {
			state := []byte(answer(t, pair[0], "SELECT "+call+" FROM t"))
			expect(t, pair[1], "1", "SELECT summary_estimate(summary_union("+call+", ?), "+item+") = 4 FROM t", state)
		}
	}

	folded := []byte(answer(t, here, "SELECT topk_state('Ab' COLLATE utf8mb4_0900_ai_ci, 1)"))
	expect(t, there, `["Ab"=2]`, "SELECT summary_result(summary_union(?, ?))", folded, folded)
	_, err := sqlscript.Query(there, "SELECT summary_estimate(?, 'ab')", folded)
	if err == nil || !strings.Contains(err.Error(), "utf8mb4_0900_ai_ci") {
		t.Errorf("SQLite, asked to fold, gave %v", err)
	}
}

func TestGoldenStatesReadAsInSQLite(t *testing.T) {
	paths, err := filepath.Glob("../testdata/states/*/*.bin")
	if err != nil || len(paths) == 0 {
		t.Fatalf("no golden states: %v", err)
	}
	here, there := connect(t), connectSQLite(t)
	for _, path := range paths {
		state, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		questions := []string{"SELECT summary_info(summary_merge(?))"}
		if !strings.HasPrefix(filepath.Base(path), "cm_") {
			questions = append(questions, "SELECT summary_result(?)", "SELECT count(*) FROM summary_rows(?)")
		}
		for _, question := range questions {
			expect(t, here, answer(t, there, question, state), question, state)
		}
	}
}
