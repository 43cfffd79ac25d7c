//go:build release

package release

// databaseSetup makes the database of a query that has db set.
const databaseSetup = `
	CREATE TABLE codes (status INTEGER PRIMARY KEY, label TEXT);
	INSERT INTO codes VALUES (200, 'ok'), (404, 'missing'), (418, 'teapot');
	CREATE TABLE kept (a, b);
	INSERT INTO kept VALUES ('before', 1);
	CREATE TABLE copy (id INTEGER, name TEXT, score)`

// In these three lists, v stands for the column that an input is about.
var (
	shapeQueries = []query{
		{name: "all", sql: "SELECT rowid, * FROM t"},
		{name: "one column", sql: "SELECT topk(v, 20), count(v), sum(length(v)), min(v), max(v), max(rowid) FROM t"},
		{name: "no column", sql: "SELECT count(*) FROM t"},
	}
	typeQueries = []query{
		{name: "one column", sql: "SELECT v, typeof(v) FROM t"},
		{name: "limit", sql: "SELECT * FROM t LIMIT 3"},
		{name: "summary", sql: "SELECT topk(v, 5), count(v), max(v) FROM t"},
		{name: "other column", sql: "SELECT topk(k, 3) FROM t"},
	}
	brokenQueries = []query{
		{name: "all", sql: "SELECT * FROM t", format: "csv"},
		{name: "summary", sql: "SELECT topk(v, 3) FROM t"},
		{name: "no column", sql: "SELECT count(*) FROM t"},
	}
)

var restartQueries = []query{
	{name: "table format", sql: "SELECT id, v FROM t", format: "table"},
	{name: "filter", sql: "SELECT count(*), sum(v) FROM t WHERE v > '50'"},
	{name: "groups", sql: "SELECT v, count(*) FROM t GROUP BY v"},
	{name: "subquery", sql: "SELECT (SELECT v FROM t), (SELECT count(*) FROM t)"},
	{name: "results before", sql: "SELECT 1; SELECT count(*) FROM t; SELECT max(v) FROM t"},
	{name: "table_info", sql: "PRAGMA table_info(t)"},
	{name: "create", sql: "CREATE TABLE x AS SELECT * FROM t", db: true},
	{name: "create with limit", sql: "CREATE TABLE x AS SELECT v FROM t LIMIT 2", db: true},
	{name: "insert or fail", sql: "INSERT OR FAIL INTO kept SELECT k, v FROM t", db: true},
	{name: "writes before",
		sql: "UPDATE kept SET b = b + 1; PRAGMA user_version = 7; INSERT INTO kept SELECT 'max', max(v) FROM t",
		db:  true},
	{name: "transaction",
		sql: "BEGIN; INSERT INTO kept VALUES (1, 2); INSERT INTO kept SELECT id, v FROM t; COMMIT; " +
			"SELECT count(*) FROM kept", db: true},
}

var wideQueries = []query{
	{name: "all", sql: "SELECT * FROM t", format: "csv"},
	{name: "column 63", sql: "SELECT c63 FROM t"},
	{name: "column 64", sql: "SELECT c64 FROM t"},
	{name: "column 65", sql: "SELECT topk(c65, 3) FROM t"},
	{name: "first and last", sql: "SELECT c1, c130 FROM t WHERE c129 < 100 OR c129 IS NULL"},
	{name: "groups", sql: "SELECT c130, sum(c64), max(c100) FROM t GROUP BY 1"},
}

// These run on logInputs. SQL leaves the order of a join's rows open, so joins sort or count them.
var sqlQueries = []query{
	{name: "all as json", sql: "SELECT * FROM t"},
	{name: "all as csv", sql: "SELECT * FROM t", format: "csv"},
	{name: "all as table", sql: "SELECT * FROM t", format: "table"},
	{name: "no table", unread: "t.csv", sql: "SELECT 1"},
	{name: "unused table", unread: "u.csv", sql: "SELECT count(*) AS u FROM t"},
	{name: "typeof", sql: "SELECT DISTINCT typeof(id), typeof(k), typeof(n), typeof(price), typeof(time) FROM t"},
	{name: "quoted names", sql: `SELECT "URL", [n], temp.t.id FROM temp."T" LIMIT 5`},
	{name: "unknown column", sql: "SELECT nothing_here FROM t", fails: "no such column"},
	{name: "error midway", sql: "SELECT json(iif(id < 7000, id, '{')) FROM t", fails: "malformed JSON"},

	{name: "topk", sql: "SELECT topk(url, 100) FROM t"},
	// A ranking has gained shares and a last line, as table output may.
	{name: "topk as table", sql: "SELECT * FROM summary_rows((SELECT topk(url, 10) FROM t))", format: "table"},
	{name: "topk weighted", sql: "SELECT topk(url, 100, n) FROM t WHERE status = 200"},
	{name: "topk inexact", sql: "SELECT topk(url, 5, 1, 'capacity=16') FROM t"},
	{name: "topk of numbers", sql: "SELECT topk(n, 5), topk(price, 5), topk(k, 5, price) FROM t"},
	{name: "topk of an expression",
		sql: "SELECT topk(upper(k) || status, 5), topk(url, 3) FILTER (WHERE n > 500) FROM t"},
	{name: "topk of no rows", sql: "SELECT topk(url, 5), count(*), sum(n) FROM t WHERE status = 1"},
	{name: "topk with a bad weight", sql: "SELECT topk(url, 5, k) FROM t", fails: "weight"},
	{name: "other summaries",
		sql: "SELECT heavy_hitters(k, 0.05), hhh_prefix(ip, 0.1), cm_estimate(url, '/dir0/page0'), " +
			"decayed_freq(url, time, 3, '1d') FROM t"},
	{name: "merged states",
		sql: "SELECT summary_result(summary_merge(s)) FROM (SELECT topk_state(url, 5) AS s FROM t GROUP BY status)"},
	{name: "summary rows",
		sql: "SELECT url, count(*) FROM t " +
			"WHERE url IN (SELECT item FROM summary_rows((SELECT topk(url, 3) FROM t))) GROUP BY url"},

	{name: "where integer is text", sql: "SELECT id FROM t WHERE n = '5'"},
	{name: "where text is integer", sql: "SELECT id FROM t WHERE k = 5"},
	{name: "where integer is real", sql: "SELECT id FROM t WHERE n = 5.0 OR price = '5.25'"},
	{name: "where range", sql: "SELECT count(*) FROM t WHERE n > 10.5 AND n <= '900' AND price < 'a' AND k >= 'key2'"},
	{name: "where without affinity", sql: "SELECT count(*) FROM t WHERE +n = '5'"},
	{name: "where in",
		sql: "SELECT count(*), topk(url, 5, 1, 'capacity=16') FROM t WHERE status IN ('404', 500, NULL)"},
	{name: "where null", sql: "SELECT count(*) FROM t WHERE status IS NULL AND n IS NOT NULL"},
	{name: "where not equal", sql: "SELECT count(*) FROM t WHERE status != 200"},
	{name: "where collate", sql: "SELECT count(*) FROM t WHERE k = 'Key1' COLLATE NOCASE"},
	{name: "where like", sql: "SELECT count(*) FROM t WHERE url LIKE '/DIR1/%' AND n GLOB '1?'"},

	{name: "few groups", sql: "SELECT status, topk(url, 10), count(*), avg(price) FROM t GROUP BY status"},
	{name: "many groups", sql: "SELECT url, count(*), sum(n) FROM t GROUP BY url"},
	{name: "a group a row", sql: "SELECT id, max(n) FROM t GROUP BY id"},
	{name: "row order in groups", sql: "SELECT k, group_concat(id) FROM t GROUP BY k"},
	{name: "groups of several keys", sql: "SELECT k, status, group_concat(n) FROM t GROUP BY status, k"},
	{name: "groups of reals", sql: "SELECT price, count(*) FROM t GROUP BY price HAVING count(*) > 5"},
	{name: "groups descending", sql: "SELECT status, k, count(*) FROM t GROUP BY status, k ORDER BY status DESC, k"},
	{name: "groups with collate", sql: "SELECT k, count(*) FROM t GROUP BY k COLLATE NOCASE"},
	{name: "groups of an expression", sql: "SELECT n % 7, count(DISTINCT k) FROM t WHERE status = 200 GROUP BY 1"},
	{name: "groups with bare columns", sql: "SELECT status, url, max(n) FROM t GROUP BY status"},
	{name: "groups with limit", sql: "SELECT k, count(*) FROM t GROUP BY k LIMIT 3 OFFSET 1"},
	{name: "distinct", sql: "SELECT DISTINCT k, status FROM t"},
	{name: "distinct sorted", sql: "SELECT DISTINCT k FROM t ORDER BY k DESC"},
	{name: "order by", sql: "SELECT id, n FROM t ORDER BY n DESC"},
	{name: "order by with limit", sql: "SELECT * FROM t ORDER BY k NULLS LAST, price LIMIT 20"},
	{name: "limit", sql: "SELECT * FROM t LIMIT 10"},
	{name: "limit 0", sql: "SELECT * FROM t LIMIT 0", format: "csv"},
	{name: "offset", sql: "SELECT id, url FROM t WHERE status = 200 LIMIT 5 OFFSET 6000"},

	{name: "rowid", sql: "SELECT rowid, oid, _rowid_, url FROM t WHERE rowid IN (1, '5000', 8000, 999999)"},
	{name: "rowid descending",
		sql: "SELECT rowid, url FROM t WHERE rowid BETWEEN 100 AND 7000 ORDER BY rowid DESC LIMIT 3"},
	{name: "join on", sql: "SELECT t.id, name FROM t JOIN u ON u.id = t.n ORDER BY 1"},
	{name: "join using", sql: "SELECT count(*), sum(score), topk(name, 3) FROM t JOIN u USING (id)"},
	{name: "natural join", sql: "SELECT * FROM t NATURAL JOIN u ORDER BY id LIMIT 50"},
	{name: "left join", sql: "SELECT count(*), count(url) FROM u LEFT JOIN t ON t.id = u.id AND status = 200"},
	// SQLite makes no automatic index for the right side of these two, so they match by rowid.
	{name: "right join", sql: "SELECT count(*), count(url) FROM t RIGHT JOIN u ON t.n = u.rowid"},
	{name: "full join", sql: "SELECT count(*), count(url), count(name) FROM t FULL JOIN u ON t.n = u.rowid"},
	{name: "join with affinity", sql: "SELECT count(*) FROM t JOIN u ON t.k = u.id"},
	{name: "self join", unread: "t.csv",
		sql: "SELECT count(*), sum(a.score - b.score) FROM u a JOIN u b ON b.id = a.id + 1"},
	{name: "self join on rowid", unread: "t.csv",
		sql: "SELECT count(*) FROM u a JOIN u b ON b.rowid = a.rowid + 1 WHERE a.name = b.name"},
	{name: "join of three",
		sql: "SELECT count(*), sum(b.score) FROM t JOIN u a ON a.id = t.id JOIN u b ON b.id = a.score"},
	{name: "join to groups",
		sql: "SELECT count(*), sum(c) FROM u JOIN (SELECT n, count(*) AS c FROM t GROUP BY n) ON n = score"},
	{name: "join to a database",
		sql: "SELECT label, count(id) FROM codes LEFT JOIN t USING (status) GROUP BY label", db: true},
	{name: "json_each", sql: "SELECT value, count(*) FROM t, json_each(t.tags) GROUP BY value"},
	{name: "scalar subquery", sql: "SELECT count(*) FROM t WHERE n > (SELECT avg(n) FROM t)"},
	{name: "in subquery",
		sql: "SELECT count(*) FROM u WHERE id IN (SELECT n FROM t) " +
			"AND id NOT IN (SELECT id FROM t WHERE status = 404)"},
	{name: "correlated on rowid", sql: "SELECT sum((SELECT score FROM u WHERE u.rowid = t.id)) FROM t"},
	{name: "correlated", sql: "SELECT id, (SELECT count(*) FROM t WHERE t.n = u.score) FROM u WHERE id <= 20"},
	{name: "exists",
		sql: "SELECT id FROM u WHERE id <= 50 " +
			"AND EXISTS (SELECT 1 FROM t WHERE n = u.id AND status = 500) ORDER BY id"},
	{name: "CTE used twice",
		sql: "WITH c AS (SELECT k, count(*) AS hits FROM t GROUP BY k) SELECT k FROM c " +
			"WHERE hits = (SELECT max(hits) FROM c)"},
	{name: "recursive CTE", unread: "t.csv",
		sql: "WITH RECURSIVE r(i) AS (SELECT 1 UNION ALL SELECT u.rowid + 1 FROM r JOIN u ON u.rowid = i) " +
			"SELECT count(*), max(i) FROM r"},
	{name: "union", sql: "SELECT k FROM t UNION SELECT name FROM u EXCEPT SELECT k FROM t WHERE n = 7"},
	{name: "union all", sql: "SELECT n FROM t WHERE id < 5 UNION ALL SELECT price FROM t WHERE id > 8000"},
	{name: "windows",
		sql: "SELECT id, row_number() OVER w, lag(url) OVER w, sum(n) OVER w FROM t " +
			"WINDOW w AS (PARTITION BY k ORDER BY id)"},
	{name: "window in file order", sql: "SELECT id, sum(n) OVER (ROWS 2 PRECEDING), count(*) OVER () FROM t"},

	{name: "several statements",
		sql: "SELECT topk(url, 3) FROM t; SELECT count(*) FROM u; SELECT max(price) FROM t", format: "csv"},
	{name: "second statement fails", sql: "SELECT count(*) FROM t; SELECT nothing_here FROM t; SELECT 3",
		fails: "no such column"},
	{name: "view",
		sql: "CREATE TEMP VIEW ok AS SELECT id, url FROM t WHERE status = 200; SELECT topk(url, 3) FROM ok; " +
			"SELECT count(*) FROM ok JOIN u USING (id)"},
	{name: "trigger on a file", sql: `CREATE TEMP TABLE gone (id);
		CREATE TEMP TRIGGER d AFTER DELETE ON t BEGIN INSERT INTO gone VALUES (old.id); END;
		DELETE FROM t WHERE n = 7; SELECT id FROM gone`},
	{name: "trigger reads a file", sql: `CREATE TEMP TRIGGER i AFTER INSERT ON copy
		BEGIN INSERT INTO kept SELECT url, n FROM t WHERE rowid = new.id; END;
		INSERT INTO copy SELECT * FROM u LIMIT 10000`, db: true},
	{name: "rollback",
		sql: "BEGIN; DELETE FROM t WHERE n > 5; SELECT count(*) FROM t; ROLLBACK; SELECT count(*), max(url) FROM t"},
	{name: "rollback after a join",
		sql: "BEGIN; SELECT count(*) FROM t JOIN u USING (id); ROLLBACK; SELECT sum(score) FROM t JOIN u USING (id)"},
	{name: "savepoint",
		sql: "SAVEPOINT s; DROP TABLE t; ROLLBACK TO s; UPDATE t SET n = 1; RELEASE s; SELECT sum(n) FROM t"},
	{name: "transaction left open", sql: "BEGIN; INSERT INTO copy SELECT * FROM u", db: true, fails: "transaction"},
	{name: "create table as", sql: "CREATE TABLE x AS SELECT * FROM t", db: true},
	{name: "create temp table as",
		sql: "CREATE TEMP TABLE x AS SELECT k, n, price FROM t; PRAGMA table_info(x); " +
			"SELECT count(*) FROM x WHERE n = '5'"},
	{name: "create table of the same name",
		sql: "CREATE TABLE main.t AS SELECT k FROM t LIMIT 5; SELECT count(*) FROM t", db: true},
	{name: "insert all", sql: "INSERT INTO copy SELECT * FROM u; SELECT changes(), last_insert_rowid()", db: true},
	{name: "insert into a twin", unread: "t.csv",
		sql: "CREATE TABLE x (id INTEGER, name TEXT, score INTEGER); INSERT INTO x SELECT * FROM u", db: true},
	{name: "insert breaks a constraint", sql: "DELETE FROM kept; INSERT INTO codes SELECT id, name FROM u", db: true,
		fails: "UNIQUE"},
	{name: "upsert",
		sql: "INSERT INTO codes SELECT n, url FROM t WHERE n > 0 ON CONFLICT DO UPDATE SET label = excluded.label",
		db:  true},
	{name: "update from a file", unread: "t.csv",
		sql: "UPDATE codes SET label = name FROM u WHERE u.id = codes.status", db: true},
	{name: "update",
		sql: "UPDATE t SET n = '7', k = 8 WHERE status = 404; SELECT changes(); SELECT * FROM t WHERE id < 100"},
	{name: "update returning", sql: "UPDATE t SET price = 1 WHERE n = 7 RETURNING id, price"},
	{name: "delete", sql: "DELETE FROM t WHERE id % 3 != 0; SELECT changes(); SELECT rowid, url FROM t"},
	{name: "delete all", sql: "DELETE FROM t; SELECT changes(), count(*) FROM t"},
	{name: "insert",
		sql: "INSERT INTO u VALUES ('1', 2, '3.0'); SELECT last_insert_rowid(); " +
			"SELECT * FROM u ORDER BY rowid DESC LIMIT 2"},
	{name: "insert from itself", sql: "INSERT INTO u SELECT * FROM u; SELECT changes(), count(*), sum(score) FROM u"},
	{name: "changes after a read",
		sql: "DELETE FROM codes; SELECT count(*) FROM t JOIN u USING (id); SELECT changes()", db: true},
	{name: "last rowid after a read",
		sql: "INSERT INTO kept VALUES (1, 2); SELECT count(*) FROM t JOIN u USING (id); SELECT last_insert_rowid()",
		db:  true},
	{name: "add column", unread: "t.csv", sql: "ALTER TABLE u ADD COLUMN extra DEFAULT 3; SELECT * FROM u LIMIT 3"},
	{name: "rename and drop columns", unread: "t.csv",
		sql: "ALTER TABLE u RENAME COLUMN name TO who; ALTER TABLE u DROP COLUMN id; SELECT * FROM u LIMIT 3"},
	{name: "rename table", sql: "ALTER TABLE t RENAME TO x; SELECT topk(url, 3) FROM x"},
	{name: "drop", sql: "DROP TABLE t; SELECT count(*) FROM u; SELECT count(*) FROM t", fails: "no such table"},
	{name: "drop and create", sql: "DROP TABLE t; CREATE TEMP TABLE t (a); SELECT count(*) FROM t"},
	{name: "index",
		sql: "CREATE INDEX i ON t (n); SELECT sum((SELECT max(id) FROM t INDEXED BY i WHERE n = u.score)) FROM u"},
	{name: "unique index", sql: "CREATE UNIQUE INDEX i ON t (n)", fails: "UNIQUE"},
	{name: "table_info", sql: "PRAGMA table_info(t); SELECT name, type FROM pragma_table_info('u')"},
	{name: "schema", sql: "SELECT type, name, sql FROM sqlite_temp_schema WHERE name IN ('t', 'u') ORDER BY name"},
}
