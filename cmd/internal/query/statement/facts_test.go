package statement

import (
	"slices"
	"testing"
)

func TestKindAndTables(t *testing.T) {
	for _, c := range []struct {
		sql    string
		kind   Kind
		tables []string
	}{
		{"SELECT t, 'u' AS v FROM A", Reading, []string{"a"}},
		{"WITH a AS (SELECT 'insert' FROM b) SELECT 1 FROM a WHERE 1 IN a", Reading, []string{"b"}},
		{"SELECT 1 FROM (WITH a AS (SELECT 1) SELECT 1 FROM a), a WHERE 1 NOT IN b", Reading, []string{"a", "b"}},
		{"WITH a AS (SELECT 1) SELECT 1 FROM temp.a", Reading, []string{"a"}},
		{"WITH a AS (SELECT 1) DELETE FROM a LIMIT 1", Writing, []string{"a"}},
		{"CREATE TABLE a AS VALUES (1)", Writing, []string{"a"}},
		{"CREATE TABLE a(x REFERENCES b)", Other, []string{"a", "b"}},
		{"CREATE TEMP VIEW a AS SELECT 1 FROM b", DefiningView, []string{"a", "b"}},
	} {
		s := Parse(c.sql)
		var tables []string
		for _, table := range s.Tables() {
			tables = append(tables, table.Name)
		}
		if s.Kind() != c.kind || !slices.Equal(tables, c.tables) {
			t.Errorf("%s: got %v, %q", c.sql, s.Kind(), tables)
		}
	}
}

func TestAStatementWithNoTreeMayUseAnything(t *testing.T) {
	s := Parse("SELECT order FROM t")
	mayUseAnything := s.NamesTable("u") && s.NamesColumn("x") && s.MayReadEveryColumn("u") && s.ObservesStorage()
	if s.Tree != nil || s.Kind() != Other || !mayUseAnything || !s.FailsAt("order") {
		t.Errorf("got %+v", s)
	}
}

func TestUnknownNames(t *testing.T) {
	catalog := func(table TableName) (columns, hidden []string) {
		return map[string][]string{"t": {"a", "B"}}[table.Name], nil
	}
	for sql, want := range map[string][]string{
		"SELECT a AS n, rowid, sum(b) OVER w FROM t WHERE n LIKE 'x' COLLATE nocase WINDOW w AS ()": nil,
		"WITH RECURSIVE r(i) AS (SELECT 1 UNION SELECT i + 1 FROM r) SELECT i FROM r":               nil,
		"SELECT a AS n FROM t UNION SELECT b FROM t ORDER BY n":                                     nil,
		"INSERT INTO t(a) VALUES (1) ON CONFLICT (a) DO UPDATE SET b = excluded.b RETURNING *":      nil,
		"SELECT (SELECT a FROM (SELECT 1)) FROM t":                                                  nil,
		"SELECT a AS n, n FROM t":                       {"n"},
		"SELECT b FROM (SELECT a FROM t)":               {"b"},
		"SELECT t.a FROM t u JOIN (SELECT 1) USING (b)": {"b", "a"},
		"UPDATE t SET c = d":                            {"c", "d"},
	} {
		if got := NewResolver(catalog).Resolve(Parse(sql)).UnknownColumns; !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", sql, got, want)
		}
	}
}
