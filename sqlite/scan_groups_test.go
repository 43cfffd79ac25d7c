package sqlite_test

import (
	"cmp"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/sqlite"
)

func scanGroups(t *testing.T, table, call, groupBy string, options sqlite.ScanOptions, paths ...string) []sqlite.Group {
	t.Helper()
	groups, err := sqlite.ScanGroups(t.Context(), table, call, groupBy,
		paths, sqlite.GroupOptions{ScanOptions: options})
	if err != nil {
		t.Fatalf("%s over %s by %s with %+v: %v", call, table, groupBy, options, err)
	}
	return groups
}

func toDriver(item core.Item) any {
	switch item.Kind() {
	case core.KindInt:
		return item.Int()
	case core.KindReal:
		return item.Real()
	case core.KindText:
		return item.Text()
	case core.KindBlob:
		return []byte(item.Text())
	}
	return nil
}

// checkGroups compares groups, in order, with those of GROUP BY g. Both sides' results go through reading.
func checkGroups(t *testing.T, db *sql.DB, groups []sqlite.Group, call, reading, from string) {
	t.Helper()
	var got []string
	for _, group := range groups {
		got = append(got, query(t, db, "SELECT "+fmt.Sprintf(reading, "?"), toDriver(group.Result)))
	}
	want := query(t, db, "SELECT "+fmt.Sprintf(reading, call)+" FROM "+from+" GROUP BY g")
	if strings.Join(got, "\n") != want {
		t.Errorf("%s from %s:\n got %s\nwant %s", call, from, strings.Join(got, "\n"), want)
	}
}

const awkwardValues = `(VALUES (NULL), (1), (1.0), ('1'), (x'31'), (0), (-0.0), (1.5), (-3),
	(9007199254740993), (9007199254740992.0), (9007199254740992), (9223372036854775807),
	(9223372036854775808.0), (-9223372036854775808), (-9223372036854775808.0), (9e999), (-9e999),
	(''), (' '), (x''), ('a'), ('A'), ('a '), ('A  '), ('a' || char(9)),
	(x'61'), (x'41'), (x'6120'), ('_'), ('B'), ('é'), ('É'), ('Ā'), ('～'), ('😀'),
	('a' || char(0) || 'x'), ('A' || char(0) || 'y'), ('a' || char(0) || 'xx'),
	('a value of over sixteen bytes'), ('A value of over sixteen bytes'))`

func TestGroupsAreThoseOfGroupBy(t *testing.T) {
	for _, encoding := range []string{"UTF-8", "UTF-16le", "UTF-16be"} {
		for _, collation := range []string{"BINARY", "NOCASE", "RTRIM"} {
			t.Run(encoding+" "+collation, func(t *testing.T) {
				// Each value has an item of its own, so a group's result says which values fell to it.
				path, db := createFile(t, "PRAGMA encoding = '"+encoding+
					"'; CREATE TABLE v AS SELECT column1 FROM "+awkwardValues+
					"; CREATE TABLE t(g COLLATE "+collation+", x); INSERT INTO t "+
					numbers(120)+`SELECT column1, v.rowid FROM n CROSS JOIN v;
					CREATE VIEW plain AS SELECT * FROM t;
					CREATE VIEW recollated AS SELECT g COLLATE NOCASE AS g, x FROM t;
					CREATE VIEW computed AS SELECT g || '' AS g, x FROM t;
					CREATE VIEW compound AS SELECT * FROM t UNION ALL SELECT * FROM t WHERE x > 20`)
				for _, table := range []string{"t", "plain", "recollated", "computed", "compound"} {
					for i, where := range []string{"", "x % 3 > 0", "0"} {
						groups := scanGroups(t, table, "topk(x, 50)",
							"G", sqlite.ScanOptions{Jobs: 3, Partition: partitions[i%2], Where: where}, path)
						checkGroups(t, db, groups, "topk(x, 50)", "%s", table+" WHERE "+cmp.Or(where, "1"))
					}
				}
				for _, group := range scanGroups(t, "t", "topk(x, 50)", "g", sqlite.ScanOptions{Jobs: 2}, path) {
					if query(t, db, "SELECT topk(x, 50) = ? FROM t WHERE g IS ?",
						group.Result.Text(), toDriver(group.Value)) != "1" {
						t.Errorf("%s is not the value of the group %s", group.Value.Quoted(), group.Result.Text())
					}
				}
			})
		}
	}
}

// There are more rows and more text than a job holds back at once.
func TestGroupsOfSeveralLargeFiles(t *testing.T) {
	rows := numbers(300000) +
		"SELECT i * 7919 % 101 AS g, iif(i % 5, printf('%.*c', i % 7 * 9, 'k'), i % 3) AS x, i % 4 AS w FROM n"
	large, db := createFile(t, "CREATE TABLE t AS "+rows)
	const extra = "SELECT 7.0 AS g, 'kk' AS x, 5 AS w UNION ALL SELECT 'only here', NULL, 1"
	small, _ := createFile(t, "CREATE TABLE t AS "+extra)
	for _, options := range []sqlite.ScanOptions{{Jobs: 1}, {Jobs: 2, Partition: sqlite.Hash}} {
		groups := scanGroups(t, "t", "topk(x, 20, w)", "g", options, large, small)
		checkGroups(t, db, groups, "topk(x, 20, w)", "%s", "(SELECT * FROM t UNION ALL "+extra+")")
	}
}

func TestGroupsRepeat(t *testing.T) {
	path, _ := createFile(t, "CREATE TABLE t AS "+numbers(90000)+
		"SELECT iif(i % 11, i % 37, i % 37 * 1.0) AS g, 90000 / (i * 7919 % 90000 + 1) + i % 101 AS x FROM n")
	for _, partition := range partitions {
		run := func() []sqlite.Group {
			return scanGroups(t, "t", "topk_state(x, 5, 1, 'capacity=16')",
				"g", sqlite.ScanOptions{Jobs: 3, Partition: partition}, path)
		}
		first := run()
		for range 3 {
			if !slices.Equal(run(), first) {
				t.Errorf("by %s: two runs differ", partition)
			}
		}
	}
}

func TestTheLimitOnGroups(t *testing.T) {
	first, _ := createFile(t, "CREATE TABLE t AS SELECT column1 AS g FROM (VALUES (1), (NULL))")
	second, _ := createFile(t, "CREATE TABLE t AS SELECT column1 AS g FROM (VALUES (1.0), (2))")
	endless, _ := createFile(t,
		"CREATE VIEW t AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT i AS g FROM n")
	for _, partition := range partitions {
		run := func(most int, paths ...string) ([]sqlite.Group, error) {
			options := sqlite.GroupOptions{
				ScanOptions: sqlite.ScanOptions{Jobs: 2, Partition: partition}, MaxGroups: most,
			}
			return sqlite.ScanGroups(t.Context(), "t", "topk(g, 1)", "g", paths, options)
		}
		if groups, err := run(3, first, second); err != nil || len(groups) != 3 {
			t.Errorf("by %s: got %v, %v; want three groups", partition, groups, err)
		}
		if _, err := run(2, first, second); !errors.Is(err, core.ErrLimit) {
			t.Errorf("by %s: got %v; want the limit", partition, err)
		}
		_, err := run(0, endless)
		if !errors.Is(err, core.ErrLimit) || !strings.Contains(err.Error(), "more than 1000") {
			t.Errorf("by %s: got %v; want the default limit", partition, err)
		}
		if _, err := run(-1, first); !errors.Is(err, core.ErrInvalid) {
			t.Errorf("by %s: got %v; want a refusal", partition, err)
		}
	}
}

func TestGroupsRefuseDoubtfulCollations(t *testing.T) {
	exact, _ := createFile(t, "CREATE TABLE t(g)")
	caseless, _ := createFile(t, "CREATE TABLE t(g COLLATE NOCASE)")
	custom, _ := createFile(t, "CREATE TABLE t(g); PRAGMA writable_schema = ON; "+
		"UPDATE sqlite_schema SET sql = 'CREATE TABLE t(g COLLATE german)'")
	for want, paths := range map[string][]string{
		"collation NOCASE, but BINARY": {exact, caseless}, "no such collation sequence: german": {custom},
	} {
		_, err := sqlite.ScanGroups(t.Context(), "t", "topk(1, 1)", "g", paths, sqlite.GroupOptions{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %s", err, want)
		}
	}
}
