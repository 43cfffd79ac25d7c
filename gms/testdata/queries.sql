CREATE TABLE t (g INT, x VARCHAR(20), w DECIMAL(10, 2), seen DATETIME(6))

INSERT INTO t VALUES (1, 'a', 0.25, '2024-03-01 10:00:00'), (1, 'a', 0.25, '2024-03-01 10:00:00'), (1, 'A', 2, '2024-03-01 10:01:40'),
  (2, 'b', 1, '2024-03-01 10:00:00'), (2, 'a', 1, '2024-03-01 10:00:00.5'), (2, 'b', 1, '2024-03-01 10:00:00'), (3, NULL, 1, NULL)

SELECT g FROM t GROUP BY g HAVING cm_estimate(x, 'a') > 1
----
1

SELECT g, topk(x, 1) AS top FROM t GROUP BY g HAVING JSON_LENGTH(top) > 0 ORDER BY cm_estimate(x, 'a')
----
2 | ["b"=2]
1 | ["a"=2]

SELECT g, TOPK(x, 1), count(*) FROM t GROUP BY g ORDER BY cm_estimate(x, 'b') DESC, g LIMIT 2
----
2 | ["b"=2] | 3
1 | ["a"=2] | 3

SELECT g, (SELECT topk(i.x, 1) FROM t i WHERE i.g = o.g) FROM (SELECT DISTINCT g FROM t) o ORDER BY g
----
1 | ["a"=2]
2 | ["b"=2]
3 | []

WITH parts AS (SELECT topk_state(x, 2) AS state FROM t GROUP BY g) SELECT summary_result(summary_merge(state)) FROM parts
----
["a"=3, "b"=2]

CREATE VIEW tops AS SELECT g, topk(x, 1) AS top, cm_estimate(x, 'A') AS upper_a, cm_estimate(x, 'a') AS lower_a FROM t GROUP BY g

SELECT * FROM tops WHERE g < 3 ORDER BY g
----
1 | ["a"=2] | 1 | 2
2 | ["b"=2] | 0 | 1

CREATE TABLE kept (g INT PRIMARY KEY, state LONGBLOB, top JSON, a BIGINT)

INSERT INTO kept SELECT g, topk_state(x, 2), topk(x, 2), cm_estimate(x, 'a') FROM t GROUP BY g

SELECT top, a FROM kept WHERE g = 1
----
["a"=2, "A"=1] | 2

PREPARE ask FROM 'SELECT topk(x, ?) FROM t WHERE g = ?'

SET @k = 1, @g = 2

EXECUTE ask USING @k, @g
----
["b"=2]

SELECT topk(x, @k + 1), topk(x, (SELECT min(g) FROM t)) FROM t
----
["a"=3, "b"=2] | ["a"=3]

-- Constants may differ between groups.
SELECT g, topk(x, g) FROM t GROUP BY g ORDER BY g
----
1 | ["a"=2]
2 | ["b"=2, "a"=1]
3 | []

-- DECIMAL weights and DATETIME times.
SELECT topk(x, 2, w), decayed_freq(x, seen, 2, 100) FROM t WHERE g = 1
----
["A"=2, "a"=0.5] | ["A"=1 rate 0.01, "a"=0.735758882343 rate 0.00735758882343]

SELECT decayed_freq(x, seen, 2, 0.5) FROM t WHERE g = 2
----
["a"=1 rate 2, "b"=0.735758882343 rate 1.47151776469]

SELECT * FROM summary_rows((SELECT topk_state(x, 2) FROM t))
----
1 | a | 3 | 3 | 3 | 1 | NULL | NULL
2 | b | 2 | 2 | 2 | 1 | NULL | NULL

SELECT r.item, r.count FROM summary_rows((SELECT topk(x, 3, w) FROM t)) r WHERE r.count < 2
----
a | 1.5

SELECT g, r.item, r.count FROM kept, LATERAL (SELECT * FROM summary_rows(kept.state, 'k=1')) r ORDER BY g
----
1 | a | 2
2 | b | 2

SELECT g, r.item FROM kept, LATERAL (SELECT * FROM summary_rows(kept.top)) r WHERE r.pos = 2 ORDER BY g
----
1 | A
2 | a

SELECT g, j.item, j.n FROM kept, JSON_TABLE(kept.top, '$[*]' COLUMNS (item TEXT PATH '$.item', n BIGINT PATH '$.count')) j ORDER BY g, n DESC
----
1 | a | 2
1 | A | 1
2 | b | 2
2 | a | 1

SELECT item FROM summary_rows((SELECT topk(x'00ff', 1)))
----
{"hex":"00ff"}

-- No number is rounded on the way out.
SELECT JSON_EXTRACT(topk(18446744073709551615, 1, 9007199254740993), '$[0].item'), JSON_EXTRACT(topk(1, 1, 9007199254740993), '$[0].count'),
  cm_estimate(1, 1, 9007199254740993), JSON_EXTRACT(topk(0.12345678901234567890123, 1), '$[0].item')
----
18446744073709551615 | 9007199254740993 | 9007199254740993 | 0.12345678901234567890123

SELECT item, count FROM summary_rows((SELECT topk(18446744073709551615, 1, 9007199254740993)))
----
18446744073709551615 | 9007199254740993

SELECT j.n FROM (SELECT topk(1, 1, 9007199254740993) AS top) s, JSON_TABLE(s.top, '$[*]' COLUMNS (n BIGINT PATH '$.count')) j
----
9007199254740993

SELECT summary_rows(state) FROM kept
---- error
summary_rows gives a table, not a value

SELECT * FROM kept, summary_rows(kept.state)
---- error
not found

SELECT topk(x) FROM t
---- error
topk: wrong number of arguments (1); want topk(x, k [, weight [, options]])

SELECT g FROM t WHERE cm_estimate(x, 'a') > 0
---- error
aggregat

-- OVER and DISTINCT are refused.
SELECT topk(x, 1) OVER (PARTITION BY g) FROM t
---- error
syntax error

SELECT summary_merge(state) OVER (ORDER BY g ROWS 1 PRECEDING) FROM kept
---- error
syntax error

SELECT topk(DISTINCT x, 1) FROM t
---- error
more than one expression with distinct

SELECT g, cm_state(DISTINCT x) FROM t GROUP BY g
---- error
cm_state: DISTINCT is not supported

-- A join serves for a frame of one preceding row.
CREATE TABLE steps (i INT, state LONGBLOB)

INSERT INTO steps SELECT i, topk_state(x, 2) FROM (SELECT 1 AS i, 'a' AS x UNION ALL SELECT 2, 'a' UNION ALL SELECT 3, 'b') s GROUP BY i

SELECT a.i, summary_result(summary_merge(b.state)) FROM steps a JOIN steps b ON b.i BETWEEN a.i - 1 AND a.i GROUP BY a.i ORDER BY a.i
----
1 | ["a"=1]
2 | ["a"=2]
3 | ["a"=1, "b"=1]

-- An argument that holds a resource outlives each run of a subquery.
SELECT g, (SELECT cm_estimate(REGEXP_LIKE(i.x, '^a'), 1) FROM t i WHERE i.g = o.g) FROM (SELECT DISTINCT g FROM t) o ORDER BY g
----
1 | 2
2 | 1
3 | 0

-- Counts far from 1.
SELECT cm_estimate(1, 1, 1e-25) > 0, cm_estimate(1, 1, 1e20), cm_estimate(1, 1, 0.1e0) + 1
----
1 | 100000000000000000000 | 1.1

SELECT cm_estimate(1, 1, 1e100) = 1e100, length(cm_estimate(1, 1, 1e100))
----
1 | 101

SELECT count(*) FROM (SELECT topk(x, 1) AS top FROM t GROUP BY g UNION SELECT topk(x, 1) FROM t WHERE g = 1) s
----
3

SELECT topk(IF(g = 1, 1, '1'), 2) FROM t
----
["1"=7]

CREATE TABLE copied AS SELECT g, topk(x, 1) AS top, topk_state(x, 1) AS state, cm_estimate(x, 'a') AS a FROM t GROUP BY g

SELECT top, summary_result(state), a = 2 FROM copied WHERE g = 1
----
["a"=2] | ["a"=2] | 1

SELECT topk(x, 1) FILTER (WHERE g = 1) FROM t
---- error
syntax error
