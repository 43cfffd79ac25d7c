//go:build cgo

package gms_test

import (
	"math/rand/v2"
	"regexp"
	"strings"
)

// A generator writes queries by expanding the <names> of a grammar. In <name a>, the rule's
// columns are those of the table a, which replaces each @ in the rule. In <name> they have no table.
type generator struct{ *rand.Rand }

func (g generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

var placeholder = regexp.MustCompile(`<([a-z]+)(?: ([a-z]+|@))?>`)

func (g generator) expand(text string) string {
	return placeholder.ReplaceAllStringFunc(text, func(found string) string {
		parts := placeholder.FindStringSubmatch(found)
		rule, table := g.pick(grammar[parts[1]]...), parts[2]
		if table == "" {
			rule = strings.NewReplacer("@.", "", " @>", ">").Replace(rule)
		}
		return g.expand(strings.ReplaceAll(rule, "@", table))
	})
}

var grammar = map[string][]string{
	"table":  {"t", "u"},
	"k":      {"1", "2", "3"},
	"text":   {"'a'", "'a'", "'A'", "'b'", "'c'"},
	"dir":    {"", " DESC"},
	"cmp":    {"> 0", "> 1", ">= 2", "< 3", "= 1", "<> 2", "IN (1, 2)", "NOT IN (0, 3)", "BETWEEN 1 AND 3"},
	"join":   {"JOIN", "LEFT JOIN", "RIGHT JOIN"},
	"not":    {"", "", "NOT "},
	"setop":  {"UNION", "UNION ALL", "EXCEPT", "INTERSECT"},
	"filter": {"@.w > 1", "@.g = <k>", "@.x <> <text>", "@.n IS NOT NULL", "@.g IN (1, 3)", "@.id < 9", "@.g = 5"},
	"where":  {"", " WHERE <filter @>"},
	"item": {
		"@.x", "@.x", "@.x", "@.x", "UPPER(@.x)", "COALESCE(@.x, <text>)", "NULLIF(@.x, <text>)",
		"CASE WHEN <filter @> THEN @.x END", "CASE @.g WHEN <k> THEN <text> ELSE @.x END",
	},
	"integer": {"@.n", "@.n", "@.n + <k>", "@.n % 2", "-@.n", "@.w - @.n - 1", "@.w - (@.n - 1)", "@.n IN (1, <k>)"},
	"state":   {"topk_state(<item @>, 3)", "topk_state(@.x, 3)", "topk_state(@.x, 3, @.w)"},
	"list": {
		"topk(<item @>, <k>)", "topk(@.x, 1)", "topk(<integer @>, <k>)", "topk(<item @>, <k>, @.w)",
		"hhh_prefix(CASE WHEN <filter @> THEN '10.0.0.1' ELSE '10.0.1.1' END, 0.3)", "heavy_hitters(<item @>, 0.3)",
		"summary_result(<state @>)", "summary_result(summary_union(<state @>, <state @>))",
	},
	"count": {
		"cm_estimate(<item @>, <text>)",
		"cm_estimate(@.x, 'a')",
		"cm_estimate(<integer @>, <k>)",
		"summary_estimate(<state @>, <text>)",
	},
	"number": {
		"<count @>", "<count @>", "<count @>", "<count @>", "<count @> + <count @>", "count(*) - <count @>",
		"CASE WHEN <count @> <cmp> THEN <count @> ELSE 0 END", "{JSON_LENGTH|json_array_length}(<list @>)",
	},
	"value": {"<list @>", "<list @>", "<number @>"},
	"uncorrelated": {
		"(SELECT <state> FROM <table><where>)",
		"(SELECT summary_merge(s) FROM d WHERE g > <k>)",
		"(SELECT s FROM d WHERE g = <k>)",
		"(SELECT topk(x, <k>) FROM <table><where>)",
	},
	"rows": {"summary_rows(<uncorrelated>)"},
	"perstate": {
		"{LATERAL (SELECT * FROM |}summary_rows(@.s){)|}",
		"{LATERAL (SELECT item, count, pos FROM |}summary_rows(@.s, 'k=2'){)|}",
	},
}

type shape struct {
	name  string
	query func() string
}

func (g generator) shapes() []shape {
	of := func(name string, templates ...string) shape {
		return shape{name, func() string { return g.expand(g.pick(templates...)) }}
	}
	return []shape{
		of("similar calls",
			"SELECT <value> FROM <table> WHERE 1 = 0",
			"SELECT <value> FROM u WHERE id = <k>",
			"SELECT g, <value> FROM u WHERE g = <k> GROUP BY g",
			"SELECT max(id), <value> FROM u",
			"SELECT g, n, <value> FROM <table> GROUP BY 1, 2",
			"SELECT cm_estimate(<integer>, <k>), cm_estimate(<integer>, <k>), topk(<integer>, 2), topk(<integer>, 2) "+
				"FROM <table>",
			"SELECT <item> AS e, <value> FROM <table> GROUP BY e",
			"SELECT <value>, max(n), count(DISTINCT x), count(*) FROM <table><where>",
			"SELECT <value>, <value>, <value>, <value> FROM <table><where>",
			"SELECT g, <value> AS p, <value> AS q, <value> FROM <table><where> GROUP BY g",
			"SELECT <value a>, <value b> FROM t a JOIN t b ON a.id = b.id + 1",
			"SELECT DISTINCT <value> FROM <table> GROUP BY g",
			"SELECT n % 2, <value>, <value> FROM <table> GROUP BY n % 2",
			"SELECT <number> AS n, <list> AS x FROM <table><where>"),
		of("having",
			"SELECT g FROM t GROUP BY g HAVING <not>EXISTS "+
				"(SELECT 1 FROM u WHERE u.g = t.g GROUP BY u.w HAVING <number u> <cmp>)",
			"SELECT g, <number> AS c FROM <table> GROUP BY g HAVING c > <number>",
			"SELECT k.g, <value a> FROM k LEFT JOIN u a ON a.g = k.g GROUP BY k.g HAVING count(a.id) < 3",
			"SELECT a.g, <value a> FROM t a JOIN k ON k.g = a.n GROUP BY a.g HAVING cm_estimate(a.x, 'a') >= min(a.w)",
			"SELECT a.g, <value b> FROM t a JOIN u b ON a.g = b.g GROUP BY a.g HAVING <number a> <cmp>",
			"SELECT <number> AS c, <value> FROM <table><where> HAVING c <cmp>",
			"SELECT g, <value> FROM <table> GROUP BY g HAVING g > <k> AND count(*) <cmp>",
			"SELECT g, <value> FROM <table><where> GROUP BY g HAVING <number> <cmp>",
			"SELECT g FROM <table> GROUP BY g HAVING <number> <cmp> OR <number> <cmp>",
			"SELECT g, <number> AS c FROM <table> GROUP BY g HAVING c <cmp>",
			"SELECT <value> FROM <table> HAVING <number> <cmp>",
			"SELECT a.g, <value a>, <number b> AS c FROM t a JOIN u b ON a.g = b.g GROUP BY a.g HAVING c <cmp>",
			"SELECT a.g FROM t a GROUP BY a.g HAVING <number a> >= (SELECT <number b> FROM u b WHERE b.g = a.g)",
			"SELECT g FROM t GROUP BY g HAVING <number> < (SELECT <number> FROM <table><where>)"),
		of("order by",
			ordered+"SELECT g, <list> FROM u WHERE g > 0 GROUP BY g ORDER BY count(*) DESC, g LIMIT 2 OFFSET 1",
			ordered+"SELECT d.g, r.item FROM d, <perstate d> r ORDER BY d.g<dir>, r.pos LIMIT 5",
			ordered+"SELECT g, summary_estimate(s, <text>) AS e FROM d ORDER BY -e, g",
			ordered+"SELECT g, <count> AS c, <count> AS e FROM <table> GROUP BY g ORDER BY c - e, g",
			ordered+"SELECT a.g, <value a> FROM t a GROUP BY a.g "+
				"ORDER BY (SELECT <number b> FROM u b WHERE b.g = a.g)<dir>, a.g",
			ordered+"SELECT g, <list> FROM u<where> GROUP BY g ORDER BY g<dir> LIMIT <k>",
			ordered+"SELECT DISTINCT <number> AS c FROM <table> GROUP BY g ORDER BY c<dir>",
			ordered+"SELECT a.g FROM t a JOIN u b ON a.g = b.g GROUP BY a.g ORDER BY <number b><dir>, <number a>, a.g",
			ordered+"SELECT item, count FROM <rows> ORDER BY count<dir>, item LIMIT 2 OFFSET 1",
			ordered+"SELECT g, <value> FROM <table> GROUP BY g ORDER BY <number><dir>, g",
			ordered+"SELECT g, <number> AS c FROM <table> GROUP BY g ORDER BY c<dir>, g LIMIT <k>",
			ordered+"SELECT g, <number> FROM <table> GROUP BY g ORDER BY 2<dir>, 1",
			ordered+"SELECT g FROM <table> GROUP BY g HAVING <number> <cmp> ORDER BY <number><dir>, <number><dir>, g",
			ordered+"SELECT g FROM d ORDER BY summary_estimate(s, <text>)<dir>, g LIMIT 3",
			ordered+"SELECT k.g FROM k ORDER BY (SELECT <number a> FROM <table> a WHERE a.g = k.g)<dir>, k.g"),
		of("nested subqueries",
			"SELECT (SELECT (SELECT <value> FROM <table><where>))",
			"SELECT <value> FROM t WHERE g IN (SELECT g FROM u WHERE n IN (SELECT <number> FROM t GROUP BY g))",
			"SELECT summary_result(summary_union(<state>, (SELECT <state> FROM <table><where>))) FROM <table>",
			"SELECT topk(x, (SELECT min(g) + 1 FROM k)), cm_estimate(x, (SELECT x FROM k WHERE g = <k>)), "+
				"cm_estimate(x, (SELECT x FROM k WHERE g = <k>)) FROM <table>",
			"SELECT topk(x IN (SELECT x FROM k WHERE g = <k>), 2), topk(x IN (SELECT x FROM k WHERE g = <k>), 2) "+
				"FROM <table>",
			"SELECT (SELECT <value> FROM <table><where>), (SELECT <value> FROM <table><where>)",
			"SELECT <value>, (SELECT <value> FROM <table><where>) FROM <table>",
			"SELECT g, <value a>, (SELECT <value a> FROM u a) FROM t a GROUP BY g",
			"SELECT <value> FROM <table> "+
				"WHERE w <= (SELECT <number> FROM <table> WHERE n < (SELECT <number> FROM <table>))",
			"SELECT id FROM t WHERE summary_estimate((SELECT <state> FROM <table><where>), x) <cmp>"),
		of("correlated subqueries",
			"SELECT g, (SELECT <value a> FROM u a WHERE a.id = k.g) FROM k",
			"SELECT g, (SELECT <value a> FROM u a WHERE a.g = k.g + 1 AND a.id > k.g) FROM k",
			"SELECT g, (SELECT <value a> FROM u a WHERE k.g = k.g * k.g) FROM k",
			"SELECT g, (SELECT <count a> + k.g FROM <table> a<where a>) FROM k",
			"SELECT g, (SELECT <count a> + k.g AS c FROM <table> a WHERE a.g = k.g) FROM k",
			"SELECT g, (SELECT summary_estimate(summary_merge(s), k.x) FROM d WHERE d.g > k.g) FROM k",
			"SELECT g, (SELECT <count a> AS c FROM <table> a WHERE a.g = k.g HAVING c < k.g) FROM k",
			"SELECT g, (SELECT topk(a.n + k.g, 1) FROM <table> a) FROM k",
			"SELECT g, (SELECT max(c) "+
				"FROM (SELECT <number a> AS c FROM <table> a WHERE a.g <= k.g GROUP BY a.w) q) FROM k",
			"SELECT g, (SELECT <number a> AS c FROM <table> a WHERE a.g = k.g HAVING c <cmp>) FROM k",
			"SELECT q.g, (SELECT <value a> FROM u a WHERE a.w >= q.c) "+
				"FROM (SELECT g, <number> AS c FROM t GROUP BY g) q",
			"SELECT q.g, (SELECT count(*) FROM u WHERE u.g = q.c) FROM (SELECT g, <number> AS c FROM t GROUP BY g) q",
			"SELECT g, (SELECT summary_result(summary_merge(s)) "+
				"FROM (SELECT s FROM d WHERE d.g = k.g UNION ALL SELECT s FROM d WHERE d.g = k.g + 1) q) FROM k",
			"SELECT g, (WITH c AS (SELECT * FROM t WHERE t.g = k.g) SELECT <value> FROM c) FROM k",
			"SELECT g, (SELECT q.v FROM (SELECT g, <value> AS v FROM <table> GROUP BY g) q WHERE q.g = k.g) FROM k",
			"SELECT g, (SELECT <value a> FROM u a JOIN (SELECT * FROM t) b ON a.id = b.id WHERE b.g = k.g) FROM k",
			"SELECT g, (SELECT <value a> FROM u a JOIN t b ON a.id = b.id AND b.g = k.g) FROM k",
			"SELECT g, (SELECT <value a> FROM t a JOIN t b ON a.n = b.n AND b.g = k.g) FROM k",
			"SELECT g, (SELECT <value a> FROM u a JOIN (SELECT * FROM t WHERE t.g = k.g) b ON a.id = b.id) FROM k",
			"SELECT g, (SELECT <value a> FROM u a WHERE NOT (k.g = <k> OR a.g = <k>)) FROM k",
			"SELECT g, (SELECT <value a> FROM u a <join> t b ON a.id = b.id AND k.g > <k>) FROM k",
			"SELECT g, (SELECT <value a> FROM (SELECT * FROM u WHERE k.g BETWEEN 2 AND 3) a) FROM k",
			"SELECT a.g, (SELECT <number b> FROM u b WHERE b.g = a.g) AS c, <value a> AS v "+
				"FROM t a GROUP BY a.g HAVING c <cmp>",
			"SELECT a.g, <number a> + (SELECT <number b> FROM u b WHERE b.g <= a.g) FROM t a GROUP BY a.g",
			"SELECT g, (SELECT <value a> FROM <table> a WHERE <filter a> AND k.x = <text>) FROM k",
			"SELECT g FROM k WHERE (SELECT <number a> FROM <table> a WHERE k.g > <k> AND a.g = k.g) <cmp>",
			"SELECT g, (SELECT <value a> FROM t a <join> u b ON a.id = b.id WHERE b.g = k.g) FROM k",
			"SELECT g, (SELECT <value a> FROM <table> a WHERE a.g = k.g OR a.x = k.x) FROM k",
			"SELECT g, (SELECT <value a> FROM <table> a WHERE a.g = k.g GROUP BY a.g) FROM k",
			"SELECT g, (SELECT a.w FROM <table> a WHERE a.g = k.g GROUP BY a.w "+
				"ORDER BY <number a> DESC, a.w LIMIT 1) FROM k",
			"SELECT g, (SELECT <value a> FROM t a "+
				"WHERE <not>EXISTS (SELECT 1 FROM u b WHERE b.id = a.id AND b.g = k.g)) FROM k",
			"SELECT g, (SELECT <value a> FROM <table> a WHERE a.x IN (SELECT x FROM u b WHERE b.g = k.g)) FROM k",
			"SELECT k.g, d.g, (SELECT <value a> FROM <table> a WHERE a.g = d.g AND a.x = k.x) "+
				"FROM k <join> d ON d.g = k.g + 1",
			"SELECT g, CASE WHEN g > <k> THEN (SELECT <number a> FROM <table> a WHERE a.g = k.g) ELSE -1 END FROM k",
			"SELECT topk((SELECT <number a> FROM <table> a WHERE a.g = k.g), 2) FROM k",
			"SELECT g, (SELECT <value a> FROM <table> a WHERE a.g = k.g) FROM k",
			"SELECT g, (SELECT <value> FROM t WHERE t.g = k.g), (SELECT <value> FROM t WHERE t.g < k.g) FROM k",
			"SELECT g FROM k WHERE (SELECT <number a> FROM <table> a WHERE a.g = k.g) <cmp>",
			"SELECT g, (SELECT cm_estimate(a.x, COALESCE(k.x, 'c')) FROM <table> a<where a>) FROM k",
			"SELECT g, (SELECT topk(a.x, k.g) FROM <table> a) FROM k",
			"SELECT g, (SELECT <value a> FROM <table> a WHERE k.g > <k>) FROM k",
			"SELECT a.g, <value a>, (SELECT <value b> FROM <table> b WHERE b.g = a.g) FROM t a GROUP BY a.g",
			"SELECT g, (SELECT <value a> FROM t a WHERE a.w <= (SELECT <number b> FROM u b WHERE b.g = k.g)) FROM k",
			"SELECT g, (SELECT <value a> FROM (SELECT * FROM <table> b WHERE b.g = k.g) a) FROM k"),
		of("in and exists",
			"SELECT g, summary_result(s) FROM d WHERE g <not>IN (SELECT g FROM <table><where>)",
			"SELECT g FROM d WHERE summary_estimate(s, <text>) <not>IN (SELECT g FROM u<where>)",
			"SELECT id FROM u WHERE g <not>IN (SELECT g FROM d WHERE summary_estimate(s, <text>) <cmp>)",
			"SELECT g FROM k WHERE <not>EXISTS (SELECT g FROM u WHERE u.g = k.g UNION SELECT <number> "+
				"FROM t WHERE t.g = k.g GROUP BY w HAVING count(*) > 2)",
			"SELECT g FROM k WHERE g = 1 OR <not>EXISTS "+
				"(SELECT 1 FROM d WHERE d.g = k.g AND summary_estimate(d.s, <text>) <cmp>)",
			"SELECT g FROM k WHERE g <not>IN "+
				"(SELECT a.w FROM <table> a WHERE a.g = k.g GROUP BY a.w HAVING <number a> <cmp>)",
			"SELECT g FROM k WHERE <not>EXISTS (SELECT <value a> FROM <table> a WHERE a.g = k.g GROUP BY a.w)",
			"SELECT g FROM k WHERE <not>EXISTS "+
				"(SELECT 1 FROM d WHERE d.g = k.g AND k.x <not>IN (SELECT item FROM summary_rows(d.s)))",
			"SELECT g FROM k WHERE <not>EXISTS "+
				"(SELECT 1 FROM u WHERE u.g = k.g AND u.w < (SELECT <number a> FROM t a WHERE a.g = k.g))",
			"SELECT g FROM k WHERE <not>EXISTS (SELECT 1 FROM <rows> WHERE pos = k.g LIMIT 1)",
			"SELECT g, <not>EXISTS (SELECT 1 FROM summary_rows(d.s) WHERE count <cmp>) FROM d",
			"SELECT <value> FROM <table> WHERE g <not>IN (SELECT g FROM d WHERE summary_estimate(s, <text>) <cmp>)",
			"SELECT g FROM k WHERE <not>EXISTS (SELECT 1 FROM u a "+
				"JOIN (SELECT g, <number> AS c FROM t GROUP BY g) q ON q.g = a.g WHERE a.x = k.x AND q.c = k.g)",
			"SELECT g FROM k WHERE <not>EXISTS "+
				"(SELECT 1 FROM (SELECT g, <number> AS c FROM <table> GROUP BY g) q WHERE q.g = k.g AND q.c <cmp>)",
			"SELECT g FROM k WHERE g <not>IN "+
				"(SELECT a.g FROM u a JOIN (SELECT g, <number> AS c FROM t GROUP BY g) q ON q.g = a.g WHERE q.c > k.g)",
			"SELECT g FROM k WHERE g <not>IN (SELECT cm_estimate(a.x, COALESCE(k.x, 'c')) FROM <table> a<where a>)",
			"SELECT g, summary_result(s) FROM d WHERE <not>EXISTS (SELECT 1 FROM u WHERE d.g > <k> AND u.w > 2)",
			"SELECT <value a> FROM t a WHERE <not>EXISTS (SELECT 1 FROM u WHERE <filter a> AND u.id = a.id)",
			"SELECT <value a> FROM t a WHERE a.n <not>IN (SELECT w FROM u WHERE <filter a>)",
			"SELECT g FROM k WHERE g <not>IN (SELECT <number a> FROM <table> a WHERE k.g > <k>)",
			"SELECT g FROM k WHERE <not>EXISTS (SELECT <count a> AS c FROM <table> a WHERE k.g > <k> HAVING c <cmp>)",
			"SELECT g FROM k WHERE (g, 1) <not>IN (SELECT g, <number> FROM <table> WHERE g > 0 GROUP BY g)",
			"SELECT g FROM d WHERE summary_estimate(s, <text>) <not>IN (SELECT w FROM <table><where>)",
			"SELECT g FROM <table> GROUP BY g HAVING <number> <not>IN (SELECT g FROM k WHERE g > <k>)",
			"SELECT g FROM k WHERE g <not>IN (SELECT g FROM <table> WHERE g > 0 GROUP BY g HAVING <number> <cmp>)",
			"SELECT g FROM k WHERE g <not>IN (SELECT <number> FROM <table> GROUP BY g)",
			"SELECT g FROM k WHERE g <not>IN (SELECT <number a> FROM <table> a WHERE a.g = k.g)",
			"SELECT g FROM k WHERE <not>EXISTS (SELECT <value a> FROM <table> a WHERE a.g = k.g)",
			"SELECT g FROM k WHERE <not>EXISTS "+
				"(SELECT 1 FROM <table> a WHERE a.g = k.g GROUP BY a.w HAVING <number a> <cmp>)",
			"SELECT g FROM k WHERE <not>EXISTS "+
				"(SELECT <count a> FROM <table> a WHERE a.g = k.g HAVING <number a> <cmp>)",
			"SELECT g FROM k WHERE <not>EXISTS (SELECT 1 FROM d WHERE d.g <= k.g AND summary_estimate(d.s, k.x) <cmp>)",
			"SELECT g, g IN (SELECT <number> FROM <table> GROUP BY g) FROM k"),
		of("joins",
			"SELECT k.g, a.id FROM k <join> u a ON a.g = k.g AND a.w <= (SELECT <number b> FROM t b WHERE b.g = k.g)",
			"SELECT q.c, u.id FROM (SELECT <number> AS c FROM t GROUP BY g) q <join> u ON u.id = q.c",
			"SELECT d.g, u.id FROM d <join> u ON u.g = summary_estimate(d.s, <text>)",
			"SELECT p.g, q.g FROM (SELECT g, topk(x, 1) AS v FROM t GROUP BY g) p <join> "+
				"(SELECT g, topk(x, 1) AS v FROM <table> GROUP BY g) q ON p.v = q.v",
			"SELECT k.g, q.g FROM k "+
				"JOIN (SELECT g, <number> AS c, <number> AS e FROM t GROUP BY g) q ON k.g BETWEEN q.c AND q.e",
			"SELECT <value a> FROM t a <join> u b ON a.id = b.id <join> k ON k.g = b.g WHERE k.x IS <not>NULL",
			"SELECT k.g, q.c FROM k LEFT JOIN (SELECT g, <number> AS c FROM t GROUP BY g) q ON q.g = k.g AND q.c <cmp>",
			"SELECT k.g, q.c FROM k LEFT JOIN (SELECT <number> AS c FROM <table>) q ON k.g > <k>",
			"SELECT <value a> FROM k JOIN <table> a ON a.g = k.g <join> d ON d.g = a.n "+
				"WHERE summary_estimate(d.s, a.x) <cmp>",
			"SELECT k.g, {q.v, p.v FROM k, LATERAL |}(SELECT <value a> AS v FROM t a WHERE a.g = k.g){ q, LATERAL|,} "+
				"(SELECT <value a> AS v FROM u a WHERE a.g < k.g){ p| FROM k}",
			"SELECT k.g, {q.v FROM k LEFT JOIN LATERAL |}(SELECT <value a> AS v FROM <table> a "+
				"WHERE a.g = k.g GROUP BY a.g){ q ON TRUE| FROM k}",
			"SELECT k.g, {q.v FROM k, LATERAL |}(SELECT <value a> AS v FROM <table> a WHERE k.g > <k>){ q| FROM k}",
			"SELECT g, <value a> FROM t a <join> u b USING (g) GROUP BY g",
			"SELECT k.g, q.c FROM k, (SELECT <number> AS c FROM <table><where>) q WHERE k.g <= q.c",
			"SELECT k.g, q.c FROM k LEFT JOIN (SELECT g, <number> AS c FROM <table> GROUP BY g) q ON q.g = k.g "+
				"WHERE q.c IS NULL OR q.c <cmp>",
			"SELECT k.g, <value a> FROM k <join> <table> a ON a.g = k.g GROUP BY k.g",
			"SELECT <value a>, <value b> FROM t a <join> u b ON a.g = b.g AND <filter b><where a>",
			"SELECT k.g, q.v FROM k <join> (SELECT g, <value> AS v FROM <table><where> GROUP BY g) q ON q.g = k.g",
			"SELECT p.g, q.g FROM (SELECT g, <number> AS c FROM t GROUP BY g) p <join> "+
				"(SELECT g, <number> AS c FROM u GROUP BY g) q ON p.c = q.c",
			"SELECT k.g, q.g FROM k <join> (SELECT g, <number> AS c FROM <table> GROUP BY g) q ON q.c = k.g",
			"SELECT k.g, d.g FROM k <join> d ON summary_estimate(d.s, k.x) = k.g",
			"SELECT k.g, d.g FROM k LEFT JOIN d ON d.g = k.g + 2 WHERE summary_estimate(d.s, <text>) <cmp>",
			"SELECT k.g, {q.v FROM k, LATERAL |}(SELECT <value a> AS v FROM <table> a WHERE a.g = k.g){ q| FROM k}"),
		of("set operations",
			"SELECT topk(c, 3) FROM (SELECT n AS c FROM u UNION SELECT <number> FROM t GROUP BY g) q",
			"SELECT g FROM k WHERE x IN (SELECT item FROM <rows> <setop> SELECT item FROM <rows>)",
			"SELECT x, w FROM u <setop> SELECT item, count FROM <rows>",
			"SELECT <list> FROM t <setop> SELECT summary_result(s) FROM d",
			"SELECT summary_estimate(s, <text>) FROM (SELECT s FROM d UNION SELECT <state> FROM u GROUP BY g) q "+
				"WHERE s IS NOT NULL",
			"SELECT summary_result(s) FROM (SELECT <state> AS s FROM t GROUP BY g <setop> SELECT s FROM d) q",
			"SELECT summary_result(s) FROM (SELECT NULL AS s UNION ALL SELECT <state> FROM <table>) q",
			"SELECT topk(c, 3) FROM (SELECT <number> AS c FROM t GROUP BY g UNION ALL SELECT n FROM u) q",
			"SELECT g, (SELECT <value a> "+
				"FROM (SELECT * FROM t WHERE t.g = k.g UNION ALL SELECT * FROM u WHERE u.g = k.g) a) FROM k",
			"SELECT <number> FROM t GROUP BY g <setop> SELECT <number> FROM u GROUP BY g",
			"SELECT <list> FROM t GROUP BY g <setop> SELECT <list> FROM <table> GROUP BY g",
			"SELECT <number> FROM t GROUP BY g <setop> SELECT count(*) FROM u GROUP BY g",
			"SELECT g, <list> FROM t GROUP BY g UNION ALL SELECT NULL, <list> FROM t",
			"SELECT <value> FROM (SELECT * FROM t<where> <setop> SELECT * FROM <table>) q",
			"SELECT summary_result(summary_merge(s)) "+
				"FROM (SELECT <state> AS s FROM t GROUP BY g UNION ALL SELECT <state> FROM u<where>) q",
			"SELECT item, count FROM <rows> <setop> SELECT item, count FROM <rows>",
			ordered+"SELECT g, <number> AS c FROM t GROUP BY g UNION ALL SELECT g, <number> "+
				"FROM u GROUP BY g ORDER BY c<dir>, g LIMIT 4"),
		of("CTEs and derived tables",
			"WITH c AS (SELECT g, <state> AS s FROM <table> GROUP BY g) SELECT c.g, r.item, "+
				"(SELECT summary_estimate(summary_merge(s), r.item) FROM c) FROM c, <perstate c> r",
			"WITH c AS (SELECT <state> AS s FROM <table>) SELECT item, count "+
				"FROM summary_rows((SELECT s FROM c)) WHERE count >= (SELECT summary_estimate(s, <text>) FROM c)",
			"WITH c AS (SELECT item FROM <rows>) SELECT id FROM t WHERE x IN (SELECT item FROM c) "+
				"AND UPPER(x) <not>IN (SELECT item FROM c)",
			"WITH c AS (SELECT * FROM <table><where>) SELECT <value a>, <value b> FROM c a JOIN c b ON a.g = b.n",
			"WITH c AS (SELECT g, <number> AS v FROM t GROUP BY g), e AS (SELECT max(v) AS m FROM c) "+
				"SELECT g FROM c, e WHERE v = m",
			"SELECT v, count(*) FROM (SELECT topk(x, 1) AS v FROM <table> GROUP BY g, w) q GROUP BY v",
			"SELECT <value> FROM (SELECT DISTINCT g, x, n, w, 1 AS id FROM <table>) q<where>",
			"SELECT * FROM (SELECT g, c, ROW_NUMBER() OVER (ORDER BY c DESC, g) AS place "+
				"FROM (SELECT g, <number> AS c FROM t GROUP BY g) p) q WHERE c <cmp>",
			"WITH c AS (SELECT g, <value> AS v FROM <table> GROUP BY g) SELECT g, "+
				"(SELECT v FROM c WHERE c.g = k.g), (SELECT v FROM c WHERE c.g = k.g + 1) FROM k",
			"SELECT * FROM (SELECT g, <number> AS c, count(*) AS total FROM <table> GROUP BY g) q WHERE c * 2 > total",
			"SELECT * FROM (SELECT g, <count> AS c, <count> AS e FROM <table> GROUP BY g) q WHERE c <cmp> AND e <cmp>",
			"SELECT * FROM (SELECT g, <number> AS c FROM t GROUP BY g UNION ALL SELECT g, <number> "+
				"FROM u GROUP BY g) q WHERE c <cmp>",
			"SELECT * FROM (SELECT <number> AS c FROM <table><where>) q WHERE c <cmp>",
			"SELECT * FROM (SELECT g, <number> AS c FROM <table> GROUP BY g ORDER BY c<dir>, g LIMIT 2) q "+
				"WHERE c <cmp>",
			"SELECT * FROM (SELECT g, <value> AS v FROM <table> GROUP BY g) q WHERE g > <k>",
			"WITH c AS (SELECT <state> AS s FROM <table>) SELECT g, summary_estimate((SELECT s FROM c), x), "+
				"(SELECT summary_result(s) FROM c) FROM k",
			"WITH c AS (SELECT g, <number> AS v FROM <table> GROUP BY g) SELECT g, v FROM c a "+
				"WHERE <not>EXISTS (SELECT 1 FROM c b WHERE b.v > a.v)",
			"WITH c AS (SELECT g, <number> AS v FROM <table> GROUP BY g) SELECT g, v FROM c "+
				"WHERE v <cmp> UNION ALL SELECT g, v FROM c WHERE g = <k>",
			"WITH RECURSIVE c (g, s) AS (SELECT g, s FROM d WHERE g = 1 UNION ALL SELECT d.g, summary_union(c.s, d.s) "+
				"FROM c JOIN d ON d.g = c.g + 1) SELECT g, summary_result(s) FROM c",
			"WITH c AS (SELECT g, <value> AS v FROM <table> GROUP BY g) SELECT a.g, a.v, b.v "+
				"FROM c a <join> c b ON a.g = b.g + 1",
			"WITH c AS (SELECT g, <number> AS v FROM <table> GROUP BY g) SELECT g, v FROM c "+
				"WHERE v = (SELECT max(v) FROM c)",
			"WITH c AS (SELECT * FROM <table><where>) SELECT <value>, (SELECT <value> FROM c<where>) FROM c",
			"WITH c AS (SELECT g, <state> AS s FROM <table> GROUP BY g) "+
				"SELECT a.g, summary_result(summary_merge(b.s)) FROM c a JOIN c b ON b.g <= a.g GROUP BY a.g",
			"WITH c AS (SELECT * FROM <rows>) SELECT a.item, b.item FROM c a <join> c b ON a.pos = b.pos + 1",
			"SELECT * FROM (SELECT g, <number> AS c, <value> AS v FROM <table> GROUP BY g) q WHERE c <cmp>",
			"SELECT topk(c, 2), cm_estimate(c, <k>) FROM (SELECT <number> AS c FROM <table> GROUP BY g) q",
			"SELECT <value> FROM (SELECT * FROM <table> ORDER BY id<dir> LIMIT 7) q<where>",
			"SELECT g, RANK() OVER (ORDER BY c) FROM (SELECT g, <number> AS c FROM <table> GROUP BY g) q"),
		of("states",
			"SELECT summary_result(summary_merge(s)), summary_estimate(summary_merge(s), <text>) FROM d WHERE g > <k>",
			"SELECT a.g, b.g, summary_result(summary_union(a.s, b.s)) FROM d a <join> d b ON a.g = b.g + <k>",
			"SELECT g, summary_estimate(s, 'a'), summary_estimate(s, 'A'), summary_estimate(s, <text>) FROM d",
			"SELECT a.g, sum(summary_estimate(d.s, a.x)) + 0 > 9, max(summary_estimate(d.s, <text>)) "+
				"FROM <table> a JOIN d ON d.g = a.g GROUP BY a.g",
			"SELECT summary_estimate(s, <text>) AS e, count(*) FROM d GROUP BY e",
			"SELECT g, summary_result(CASE WHEN g > <k> THEN s ELSE (SELECT <state> FROM <table>) END) FROM d",
			"SELECT g, summary_result(COALESCE(s, (SELECT <state> FROM <table>))) FROM d",
			"SELECT g, (SELECT summary_result(summary_merge(b.s)) FROM d b WHERE b.g < d.g) FROM d"),
		of("summary_rows",
			"SELECT item, pos, RANK() OVER (ORDER BY count DESC) FROM <rows>",
			"SELECT DISTINCT count FROM <rows>",
			"SELECT count(*), max(count) FROM <rows>",
			"SELECT r.item, <value a> FROM <rows> r <join> <table> a ON a.x = r.item GROUP BY r.item",
			"SELECT r.item, (SELECT <value a> FROM <table> a WHERE a.x = r.item) FROM <rows> r",
			"SELECT k.g, r.item FROM k LEFT JOIN <rows> r ON r.item = k.x WHERE r.pos IS <not>NULL",
			"SELECT item FROM <rows> WHERE item <not>IN (SELECT item FROM <rows>)",
			"SELECT g FROM k WHERE g <not>IN (SELECT count FROM <rows>)",
			"SELECT count, count(*) FROM <rows> GROUP BY count",
			"SELECT a.id FROM <table> a JOIN summary_rows((SELECT topk(n, 2) FROM <table>)) r ON r.item = a.n",
			"SELECT id FROM <table> WHERE n <not>IN (SELECT item FROM summary_rows((SELECT topk(n, 2) FROM <table>)))",
			"SELECT pos, item, count FROM <rows> WHERE count <cmp>",
			"SELECT a.item, b.item, b.count FROM <rows> a <join> <rows> b ON a.item = b.item",
			"SELECT k.g, r.count FROM k <join> <rows> r ON r.item = k.x",
			"SELECT k.g, r.item FROM k <join> <rows> r ON r.count = k.g",
			"SELECT id FROM <table> WHERE x <not>IN (SELECT item FROM <rows>)",
			"SELECT g FROM k WHERE <not>EXISTS (SELECT 1 FROM <rows> r WHERE r.item = k.x)",
			"SELECT g, (SELECT count FROM <rows> r WHERE r.item = k.x) FROM k",
			"SELECT <value> FROM <table> WHERE x IN (SELECT item FROM <rows> WHERE pos <= <k>)"),
		of("summary_rows of each row",
			"SELECT d.g, r.item FROM d LEFT JOIN <perstate d> r ON r.item = <text> WHERE r.pos IS <not>NULL",
			"SELECT d.g, r.item FROM d LEFT JOIN <perstate d> r ON d.g > <k>",
			"SELECT d.g, r.item FROM d LEFT JOIN <perstate d> r ON r.pos <= <k> WHERE r.count <cmp> AND d.g > 1",
			"SELECT d.g, r.item FROM d LEFT JOIN <perstate d> r ON r.pos = d.g WHERE r.count > d.g OR r.count IS NULL",
			"SELECT d.g, count(r.item) FROM d LEFT JOIN <perstate d> r ON r.count <cmp> GROUP BY d.g",
			"SELECT k.g, r.item FROM k JOIN d ON d.g = k.g LEFT JOIN <perstate d> r ON r.item = k.x AND k.g > 1",
			"SELECT g, (SELECT count(*) FROM d LEFT JOIN <perstate d> r ON r.item = k.x WHERE r.pos IS NULL) FROM k",
			"SELECT g FROM k WHERE x <not>IN (SELECT r.item FROM d, <perstate d> r WHERE d.g = k.g) AND x IS NOT NULL",
			"SELECT g FROM k WHERE g <not>IN (SELECT d.g FROM d, <perstate d> r WHERE r.count <cmp>)",
			"SELECT k.g, r.item FROM k, d, <perstate d> r WHERE d.g = k.g UNION ALL "+
				"SELECT d.g, r.item FROM d, <perstate d> r",
			"WITH c AS (SELECT d.g, r.item, r.count FROM d, <perstate d> r) SELECT a.g, b.g "+
				"FROM c a JOIN c b ON a.item = b.item AND a.count > b.count",
			"SELECT d.g, r.item, a.id FROM d JOIN <perstate d> r <join> <table> a ON a.g = d.g AND a.x = r.item",
			"SELECT d.g, r.item, k.g FROM d LEFT JOIN <perstate d> r ON r.count > 1 <join> k ON k.x = r.item",
			"SELECT d.g, r.item FROM d, <perstate d> r WHERE r.item <not>IN (SELECT x FROM k WHERE g < 3)",
			"SELECT d.g, r.item FROM d, <perstate d> r "+
				"WHERE <not>EXISTS (SELECT 1 FROM u WHERE u.g = d.g AND u.x = r.item)",
			"SELECT d.g, r.item, (SELECT <number a> FROM <table> a WHERE a.x = r.item) FROM d, <perstate d> r",
			"SELECT k.g, q.item FROM k <join> (SELECT d.g, r.item FROM d, <perstate d> r) q ON q.g = k.g + 1",
			"SELECT a.id, r.count FROM u a, d, <perstate d> r WHERE a.g = d.g AND a.x = r.item",
			"SELECT g FROM k WHERE <not>EXISTS (SELECT 1 FROM d, <perstate d> r WHERE d.g = k.g AND r.item = k.x)",
			"SELECT d.g, a.item, b.item FROM d JOIN <perstate d> a JOIN d e ON e.g = d.g + 1 "+
				"JOIN <perstate e> b ON a.pos = b.pos",
			"SELECT d.g, r.item FROM d LEFT JOIN <perstate d> r ON TRUE",
			"SELECT r.item, max(r.count), count(*) FROM d, <perstate d> r GROUP BY r.item",
			"SELECT k.g, r.item FROM k LEFT JOIN d ON d.g = k.g + 2, <perstate d> r",
			"SELECT d.g, a.id FROM d, <perstate d> r, u a WHERE a.g = d.g AND a.x = r.item",
			"SELECT g, (SELECT max(r.count) FROM d, <perstate d> r WHERE d.g <= k.g AND r.item = k.x) FROM k",
			"SELECT g FROM d WHERE g <not>IN (SELECT count FROM summary_rows(d.s))",
			"SELECT d.g, r.item, r.count FROM d, <perstate d> r WHERE r.count <cmp>",
			"SELECT d.g, r.item FROM d LEFT JOIN <perstate d> r ON r.count <cmp>",
			"SELECT topk(r.item, 2, r.count) FROM d, <perstate d> r WHERE d.g > <k>",
			"SELECT k.g, d.g, r.count FROM k JOIN d ON d.g >= k.g JOIN <perstate d> r ON r.item = k.x",
			"SELECT q.g, r.item, r.count FROM (SELECT g, <state> AS s FROM <table> GROUP BY g) q, <perstate q> r",
			"SELECT d.g, a.item, b.item FROM d, <perstate d> a, <perstate d> b WHERE a.pos < b.pos",
			"SELECT g, (SELECT item FROM summary_rows(d.s) WHERE pos = <k>) FROM d",
			"SELECT g FROM d WHERE <text> <not>IN (SELECT item FROM summary_rows(d.s, 'k=2'))",
			"SELECT g FROM d WHERE <not>EXISTS (SELECT 1 FROM summary_rows(d.s) WHERE count <cmp>)",
			"SELECT g, (SELECT max(count) "+
				"FROM summary_rows((SELECT <state a> FROM <table> a WHERE a.g = k.g))) FROM k"),
	}
}
