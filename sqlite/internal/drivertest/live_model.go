package drivertest

import (
	"database/sql"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"
)

// openFile returns one connection to a database.
func (d Driver) openFile(tb testing.TB, name string) *sql.DB {
	tb.Helper()
	if err := d.Register(); err != nil {
		tb.Fatal(err)
	}
	db, err := sql.Open(d.Name, "file:"+name)
	if err != nil {
		tb.Fatal(err)
	}
	db.SetMaxOpenConns(1)
	tb.Cleanup(func() { db.Close() })
	return db
}

func execute(tb testing.TB, db *sql.DB, statements ...string) {
	tb.Helper()
	for _, statement := range statements {
		if _, err := db.Exec(statement); err != nil {
			tb.Fatalf("%s: %v", statement, err)
		}
	}
}

func wantResult(tb testing.TB, db *sql.DB, statement, want string) {
	tb.Helper()
	if got := query(tb, db, statement); got != want {
		tb.Fatalf("%s\ngives\n%s\nwant\n%s", statement, got, want)
	}
}

// A liveForm is a live table's options, and the parts of the GROUP BY that it stands for.
type liveForm struct{ options, group, item, weight, where string }

var liveForms = []liveForm{
	{"call = 'topk(lower(q), 1000)'", "NULL", "lower(q)", "1", "1"},
	{"call = 'topk(q, 1000, n)', filter = 'n <> ''2''', compact = manual", "NULL", "q", "n", "n <> '2'"},
	{"call = 'topk(n, 1000)', group_by = 'lang', filter = 'lang <> ''FR'''", "upper(lang)", "n", "1", "lang <> 'FR'"},
	{"call = 'heavy_hitters(q, 0.0001)', group_by = n % 3, time = at, window = '7d'",
		"n % 3", "q", "1", "at > unixepoch() - 7 * 86400 AND at < unixepoch() + 60"},
	{"call = 'topk(doc ->> ''k'', 1000)'", "NULL", "CASE WHEN json_valid(doc) THEN doc ->> 'k' END", "1", "1"},
}

// Each source has other ways for rows to conflict, and to be deleted by another statement.
var liveSources = map[string]string{
	"rowid": `CREATE TABLE s (id INTEGER PRIMARY KEY, q TEXT, n INT, lang TEXT COLLATE NOCASE, at, doc,
		code INT UNIQUE, parent REFERENCES parents ON DELETE CASCADE)`,
	"no rowid": `CREATE TABLE s (id INT, q TEXT, n INT, lang TEXT COLLATE NOCASE, at, doc, code INT,
			parent REFERENCES parents ON DELETE SET NULL, PRIMARY KEY (id DESC, lang)) WITHOUT ROWID;
		CREATE UNIQUE INDEX by_code ON s (abs(code - 500) DESC, lower(q)) WHERE n > 1`,
	"defaults": `CREATE TABLE s (id INT UNIQUE ON CONFLICT REPLACE, q TEXT, n INT, lang TEXT COLLATE NOCASE, at, doc,
		code INT NOT NULL ON CONFLICT REPLACE DEFAULT 7 UNIQUE, parent REFERENCES parents ON DELETE CASCADE)`,
}

// laterTrigger fires before ours, and so puts an update in the journal before its insert.
const laterTrigger = `CREATE TRIGGER later AFTER INSERT ON s WHEN NEW.n = 4 BEGIN
	UPDATE s SET n = 5 WHERE id = NEW.id AND lang = NEW.lang AND n = 4; END`

func randomWrite(random *rand.Rand) string {
	seed := random.IntN(1_000_000)
	of := func(salt, size int) string { return fmt.Sprintf("((i * %d + %d) / 7 %% %d)", salt, seed, size) }
	rows := numbers([]int{1, 5, 700}[random.IntN(3)]) + "SELECT " + strings.Join([]string{
		of(
			7919,
			900,
		),
		"CASE " + of(11, 9) + " WHEN 0 THEN NULL ELSE char(65 + " + of(13, 3) + " * 16) || " + of(31, 40) + " END",
		"1 + " + of(17, 5),
		"substr('deDEfrFRen', 1 + 2 * " + of(19, 5) + ", 2)",
		"unixepoch() - 3600 - 86400 * (" + of(23, 4) + " * 5 - 5)",
		"CASE " + of(29, 30) + ` WHEN 0 THEN '{' ELSE '{"k":' || ` + of(37, 6) + " || '}' END",
		"nullif(" + of(104729, 1000) + ", 3)",
		"(SELECT max(id) FROM parents) - " + of(41, 3),
	}, ", ") + " FROM n WHERE true"
	some := fmt.Sprintf(" WHERE id %% 7 = %d", random.IntN(7))
	writes := []string{
		"INSERT OR REPLACE INTO s " + rows,
		"INSERT OR IGNORE INTO s " + rows,
		"INSERT OR FAIL INTO s " + rows,
		"INSERT INTO s " + rows,
		"INSERT INTO s " + rows + " ON CONFLICT DO UPDATE SET q = excluded.q, n = n % 3 + 1",
		"UPDATE s SET n = n % 3 + 1, lang = lower(lang)" + some,
		"UPDATE OR REPLACE s SET id = id + 1, at = at - 5 * 86400" + some,
		"UPDATE OR REPLACE s SET code = code + 1, q = upper(q)" + some,
		"UPDATE OR IGNORE s SET code = code / 2" + some,
		"DELETE FROM s" + some,
		"DELETE FROM parents WHERE id = (SELECT min(id) FROM parents); INSERT INTO parents DEFAULT VALUES",
		fmt.Sprintf("INSERT INTO t%[1]d(t%[1]d) VALUES ('compact')", random.IntN(len(liveForms))),
	}
	if random.IntN(60) == 0 {
		return []string{"DELETE FROM s", "INSERT INTO t0(t0) VALUES ('rebuild')"}[random.IntN(2)]
	}
	return writes[random.IntN(len(writes))]
}

func checkLiveForms(t *testing.T, db *sql.DB, random *rand.Rand) {
	t.Helper()
	for i, f := range liveForms {
		if random.IntN(3) == 0 { // so that a connection falls behind by all kinds of distance
			continue
		}
		wantResult(t, db, fmt.Sprintf("SELECT upper(group_key), item, count, low, high FROM t%d ORDER BY 1, 2", i),
			query(t, db, fmt.Sprintf(`SELECT upper(g), item, sum(w), sum(w), sum(w)
				FROM (SELECT %s AS g, %s AS item, %s AS w FROM s WHERE %s) WHERE item IS NOT NULL
				GROUP BY g, item ORDER BY 1, 2`, f.group, f.item, f.weight, f.where)))
	}
	wantResult(t, db, "SELECT max(skipped) FROM t4", query(t, db, "SELECT count(*) FROM s WHERE NOT json_valid(doc)"))
}

func (d Driver) liveTablesEqualGroupBy(t *testing.T) {
	for name, source := range liveSources {
		t.Run(name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(uint64(len(name)), 25))
			path := filepath.Join(t.TempDir(), "live.db")
			pool := []*sql.DB{d.openFile(t, path), d.openFile(t, path), d.openFile(t, path)}
			execute(
				t,
				pool[0],
				"PRAGMA journal_mode = WAL",
				"CREATE TABLE parents (id INTEGER PRIMARY KEY)",
				"INSERT INTO parents VALUES (1), (2), (3)",
				source,
				"INSERT INTO s (id, q, n, lang) VALUES (1, 'a', 1, 'de')",
			)
			for i, f := range liveForms {
				execute(t, pool[0], fmt.Sprintf("CREATE VIRTUAL TABLE t%d USING freqsql(source = s, %s)", i, f.options))
			}
			if name != "no rowid" { // where the update can conflict
				execute(t, pool[0], laterTrigger)
			}
			for i, db := range pool {
				execute(t, db, "PRAGMA foreign_keys = ON", "PRAGMA synchronous = OFF", "PRAGMA trusted_schema = OFF",
					fmt.Sprint("PRAGMA recursive_triggers = ", i%2))
			}
			for range 14 {
				first := random.IntN(len(pool))
				runLiveTransaction(t, pool[first], pool[(first+1)%len(pool)], random)
			}
			wantResult(t, pool[0], "SELECT count(*) FROM t0_ledger WHERE ledger ->> 'needs_recount'", "0")
			execute(t, pool[0], "VACUUM")
			checkLiveForms(t, pool[1], random)
		})
	}
}

// runLiveTransaction has the reader keep the snapshot from before it.
func runLiveTransaction(t *testing.T, writer, reader *sql.DB, random *rand.Rand) {
	execute(t, reader, "BEGIN")
	checkLiveForms(t, reader, random)
	execute(t, writer, "BEGIN")
	for range 3 {
		execute(t, writer, "SAVEPOINT step")
		for range 2 {
			statement := randomWrite(random)
			if _, err := writer.Exec(statement); err != nil && !strings.Contains(err.Error(), "constraint failed") {
				t.Fatalf("%s: %v", statement, err)
			}
		}
		checkLiveForms(t, writer, random)
		if random.IntN(4) == 0 {
			execute(t, writer, "ROLLBACK TO step")
		}
	}
	execute(t, writer, []string{"COMMIT", "COMMIT", "COMMIT", "ROLLBACK"}[random.IntN(4)])
	checkLiveForms(t, reader, random)
	execute(t, reader, "COMMIT")
}
