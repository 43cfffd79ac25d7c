package query

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
)

// mixedRows returns a CSV with integers, reals, text and times that are awkward in many ways.
func mixedRows(random *rand.Rand, rows int) string {
	integers := []string{
		"", "0", "1", "-1", "2", "7", "404", "-35", "4611686018427387904", "9007199254740993", "-9223372036854775808",
	}
	reals := []string{
		"", "0.1", "0.25", "1.0", "-2.5", "7.0", "100000000000000.5", "0.000000001", "3.3333", "-100000000000000.5",
		"404.0",
	}
	texts := []string{
		"", "a", "A", "a ", "ab", "Ab", "b/c/d", "/c12/x", "/C7/", "é", "ÉaB", "12", "1.5", " 7", "7x", `q"t`, `b\s`,
		"tab\t", "100%", "a_b", "[1,2]", `{"k":1}`, "a long text, with Capitals and a comma, that passes 32 bytes",
		"0x10",
	}
	times := []string{
		"", "2024-01-13 14:05:00", "2024-01-13T14:05:59Z", "2024-01-13T23:30:00-07:00", "2024-03-01T00:10:00+05:30",
		"2024-02-29", "2023-02-29", "2024-12-31 23:59:59.9996", "2024-06-01T10:00:00.25Z", "2024-06-31 10:00:00",
		"1969-12-31 23:59:59.5", "2024-01-13 24:00:00", "2024-01-13 14:05", "never", "2024-01-13 14:05:00+15:00",
	}
	var text strings.Builder
	w := csv.NewWriter(&text)
	_ = w.Write([]string{"g", "i", "n", "r", "s", "u", "at"})
	zipf := rand.NewZipf(random, 1.2, 1, 2000)
	for range rows {
		_ = w.Write([]string{
			strings.TrimPrefix(fmt.Sprint(random.IntN(5)), "0"), pickFrom(random, integers),
			fmt.Sprint(random.IntN(2000) - 50), pickFrom(random, reals), pickFrom(random, texts),
			fmt.Sprint("/u/", zipf.Uint64()), pickFrom(random, times),
		})
	}
	w.Flush()
	return text.String()
}

func pickFrom(random *rand.Rand, choices []string) string { return choices[random.IntN(len(choices))] }

// A grammar has the choices for each $name. Those before an empty one are taken where the text is deep already.
type grammar map[string][]string

var grammarName = regexp.MustCompile(`\$[a-z]+`)

func (g grammar) expand(random *rand.Rand, text string, depth int) string {
	return grammarName.ReplaceAllStringFunc(text, func(name string) string {
		choices := g[name[1:]]
		if simple := slices.Index(choices, "|"); simple >= 0 && depth >= 2+random.IntN(3) {
			choices = choices[:simple]
		}
		choice := pickFrom(random, choices)
		for choice == "|" {
			choice = pickFrom(random, choices)
		}
		return g.expand(random, choice, depth+1)
	})
}

var statementGrammar = grammar{
	"column": {"g", "i", "n", "r", "s", "u", "at", "t.s", `"N"`},
	"literal": {
		"0", "1", "2", "-1", "7", "404", "1.0", "0.25", "'a'", "'A'", "'7'", "''", "'/'", "NULL", "x'61'", "true",
		"9223372036854775807", "CAST('7' AS INTEGER)", "CAST(7 AS TEXT)", "'2024-01-14'",
	},
	"value": {
		"$column", "$column", "$column", "$literal", "|", "($test)", "lower($value)", "upper($value)", "length($value)",
		"($value $operator $value)", "($column $operator $literal)", "$column || $value || '-'", "-$column", "+$column",
		"substr($value, $small)", "substr($value, $small, $small)", "split_part($value, '/', 2)",
		"split_part(s, 'a', -1)", "regexp_extract($value, '/([a-z]+)[0-9]*/', 1)", "regexp_extract(u, '[0-9]')",
		"json_array($column, $scalar)", "json_array(json_array(g), s)", "strftime($format, at)", "date(at)",
		"datetime($column)", "unixepoch(at)", "date(at, '+1 day')", "CAST($value AS $type)",
		"coalesce($value, $value, $literal)", "ifnull($column, $value)",
		"CASE WHEN $test THEN $value WHEN $test THEN $value END", "CASE WHEN $value THEN $value ELSE $value END",
		"CASE $value WHEN $literal THEN 1 ELSE 1.0 END", "iif($test, $value, $value)", "typeof($value)", "round(r, 1)",
		"r * 1e294", "max($value, $value)", "nullif($value, $literal)", "abs(n)", "trim($value)",
		"replace(s, 'a', char(0))", "iif(json_valid(s), s ->> 0, g)", "(at < datetime('now', '-1 day'))",
		"replace($value, 'a', '')", "replace($column, '/u', 'x')", "replace(s, char(0), '')", "replace($value, '', '')",
	},
	"scalar":   {"$column", "'x'", "1.5", "lower(s)", "n / 7", "NULL"},
	"small":    {"1", "2", "3", "0", "-2", "40"},
	"operator": {"+", "-", "*", "/", "%", "||"},
	"format":   {"'%Y-%m-%d %H'", "'%H:%M:%S'", "'%F|%T|%R'", "'%s'", "'%j %%'", "'day %d'", "''"},
	"type":     {"INTEGER", "TEXT", "REAL", "NUMERIC", "BLOB"},
	"test": {
		"$column $comparison $literal", "$column $comparison $column", "$column IS NULL", "$column", "|",
		"$value $comparison $value", "($test AND $test)", "($test OR $test)", "NOT $test", "$value IS NOT NULL",
		"$value NOTNULL", "$value IS $literal", "$value $not IN ($literal, $literal)",
		"$column $not IN (1, 2, 7, 404, 0.25)", "s $not IN ('a', 'ab')", "s IN ('a', 'b', 'c', 'd', 'é')",
		"$value $not BETWEEN $literal AND $literal", "n BETWEEN 7 AND 404.5", "$value $not LIKE $pattern",
		"$value $not GLOB '*a*'", "$value GLOB 'A?'", "$value $not REGEXP '^[a-c]'", "s LIKE '%!%' ESCAPE '!'",
		"s $comparison 'a' COLLATE $collation", "lower(s COLLATE NOCASE) = 'AB'", "(g, n) > (2, 900)",
		"$column IS TRUE",
	},
	"not":        {"", "", "NOT"},
	"comparison": {"=", "<>", "<", "<=", ">", ">="},
	"pattern":    {"'%a%'", "'a%'", "'%B'", "'A'", "'%'", "'a%b%'", "'_b'", "'%é%'", "'%7%'", "'a%a'", "''", "u"},
	"collation":  {"NOCASE", "RTRIM", "BINARY"},
	"aggregate":  {"$call", "$call", "$call", "$call FILTER (WHERE $test)"},
	"call": {
		"count(*)", "count($value)", "sum($value)", "sum(n)", "sum(r)", "total($value)", "avg($value)", "avg(i)",
		"min($value)", "max($value)", "max(at)", "count(DISTINCT $value)", "sum(DISTINCT $value)",
		"count(DISTINCT s COLLATE $collation)", "topk($value, 3)", "topk(u, 4, 1, 'capacity=16')",
		"topk(u, 1 + 1, n, 'capacity=32')", "topk(u, 3, n / 7.0, 'capacity=8')", "heavy_hitters($value, 0.1)",
		"cm_estimate(u, '/u/1')", "topk_state(u, 3, 1, 'capacity=8')", "hhh_prefix(u, 0.1, 1, 'hierarchy=path')",
		"decayed_freq(u, n + 50, 3, 100)", "hhh_prefix(s, 0.5, 1, 'invalid=skip')",
	},
	"result": {
		"$aggregate", "$aggregate", "$aggregate", "$aggregate + 1", "json_array($aggregate)", "$column", "$value",
	},
	"number": {"count(*)", "count(*)", "sum(n)", "avg(r)", "max(s)", "sum(n) * 1.0 / count(*)", "count(DISTINCT g)"},
	"key":    {"g", "g", "u", "s", "r", "$value", "$value", "s COLLATE $collation", "n / 100"},
	"where":  {"", "WHERE $test", "WHERE $test", "WHERE n > 5000"},
	"order": {
		"", "", "ORDER BY 1 $direction", "ORDER BY $number $direction", "ORDER BY $number $direction $limit",
		"ORDER BY $number DESC, 1 $direction $limit", "ORDER BY $number NULLS LAST $limit", "$limit",
	},
	"direction": {"", "DESC", "DESC"},
	"limit":     {"LIMIT 1", "LIMIT 5", "LIMIT 3 OFFSET 2", "LIMIT 2, 4", "LIMIT 0", "LIMIT -1"},
	"having":    {"", "", "HAVING count(*) > 3", "HAVING $number > $literal", "HAVING max(n) > 1000 AND g > 1"},
	"from": {
		"t", "t", "t", "temp_or_main.t", "(SELECT * FROM t $where) t",
		"(SELECT g % 2 AS g, i, n, r, upper(s) AS s, u, at FROM t $where) AS t",
	},
	"select": {
		"SELECT $aggregate, $result FROM $from $where",
		"SELECT $aggregate AS a, $result, $result FROM $from $where",
		"SELECT $key AS k, $aggregate, $result FROM $from $where GROUP BY k $having $order",
		"SELECT $key, $result /* note */ FROM $from $where GROUP BY 1 $having $order",
		"SELECT $key AS k, $key AS l, $number AS m FROM $from $where GROUP BY l, k $having $order",
		"SELECT u, count(*) n FROM $from $where GROUP BY u ORDER BY n DESC $limit",
		"SELECT $key, count(*), $aggregate FROM $from GROUP BY 1 ORDER BY 2 DESC, 1 $limit",
		"SELECT *, max(n) FROM $from $where GROUP BY g",
		"SELECT DISTINCT count(*) FROM $from GROUP BY $key $order",
		"SELECT g, count(*) * 1.0 / sum(count(*)) OVER (), sum(n) / (SELECT sum(n) FROM t) " +
			"FROM $from GROUP BY g $order",
		"SELECT g FROM $from $where GROUP BY g, $key",
	},
	"statement": {
		"$select", "$select", "$select", "$select", "$select", "SELECT * FROM ($select)",
		"WITH c AS ($select), unread AS (SELECT max(i) FROM t) SELECT * FROM c",
		"WITH r(a, b) AS (SELECT $value, n FROM t $where) SELECT a, sum(b), topk(a, 2) FROM r GROUP BY a",
		"CREATE TEMP TABLE z AS $select; SELECT * FROM z",
		"CREATE TEMP TABLE z(a, b); INSERT INTO z SELECT $key, $aggregate FROM t GROUP BY 1; SELECT * FROM z",
		"CREATE TEMP VIEW v AS SELECT *, $value AS w FROM t $where; SELECT w, count(*) FROM v GROUP BY w",
		"SELECT count(*) FROM t $where UNION ALL SELECT $aggregate FROM t GROUP BY g",
		"SELECT * FROM summary_rows((SELECT topk($value, 3) FROM t $where))",
		"SELECT column1, (SELECT $aggregate FROM t WHERE g = column1), (SELECT count(*) + column1 FROM t) " +
			"FROM (VALUES (1), (2))",
		"SELECT (SELECT sum(t.n)), count(*) FROM t $where",
	},
}
