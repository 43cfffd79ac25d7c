-- Inputs that other products have got wrong.
CREATE TABLE counts (name VARCHAR(20), x VARCHAR(20), w BIGINT)

INSERT INTO counts VALUES ('a3', 'a', 3), ('b5', 'b', 5),
  ('abz', 'a', 3), ('abz', 'b', 3), ('abz', 'z', 2), ('cdz', 'c', 3), ('cdz', 'd', 3), ('cdz', 'z', 2)

CREATE TABLE kept (name VARCHAR(20), top LONGBLOB, heavy LONGBLOB)

INSERT INTO kept SELECT name, topk_state(x, 2, w), heavy_hitters_state(x, 0.25, w) FROM counts GROUP BY name

INSERT INTO kept VALUES ('none', NULL, NULL)

-- A state that never evicted adds no error.
SELECT summary_result(summary_merge(top)), summary_result(summary_merge(heavy)) FROM kept WHERE name IN ('a3', 'b5')
----
["b"=5, "a"=3] | ["b"=5, "a"=3]

-- A state keeps all its counters, not just k.
SELECT summary_result(summary_merge(top)), summary_result(summary_merge(heavy)) FROM kept WHERE name IN ('abz', 'cdz')
----
["z"=4, "a"=3] | ["z"=4]

-- NULL merges to the other state.
SELECT hex(summary_union(top, NULL)) = hex(top), hex(summary_union(NULL, top)) = hex(top), summary_union(NULL, NULL) FROM kept WHERE name = 'a3'
----
1 | 1 | NULL

SELECT summary_result(summary_merge(top)) FROM kept WHERE name IN ('a3', 'none')
----
["a"=3]

SELECT summary_merge(top) FROM kept WHERE name = 'none'
----
NULL

CREATE TABLE digits (d INTEGER)

INSERT INTO digits VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)

-- One item more than the capacity keeps its total, and no upper bound is 0.
SELECT summary_info(summary_merge(state)), summary_result(summary_merge(state), 'k=1') LIKE '%"high":%1%'
FROM (SELECT topk_state(d, 9, 1, 'capacity=9') AS state FROM digits) AS s
----
{"capacity":9,"k":9,"kind":"topk","max_error":1,"rows":10,"skipped":0,"total":10,"version":1} | 1

SELECT summary_result(unhex(substr(hex(top), 1, 2 * length(top) - 2))) FROM kept WHERE name = 'a3'
---- error
corrupt state

-- A long tail after the frequent items does not pass for certain.
CREATE TABLE tail (n INTEGER)

INSERT INTO tail SELECT d FROM digits ORDER BY d

INSERT INTO tail SELECT a.d * 100 + b.d * 10 + c.d AS n FROM digits a, digits b, digits c ORDER BY n

SELECT topk(n, 10, 1, 'capacity=30') FROM tail
----
[0=2(2..16)?, 1=2(2..16)?, 2=2(2..16)?, 3=2(2..16)?, 4=2(2..16)?, 5=2(2..16)?, 6=2(2..16)?, 7=2(2..16)?, 8=2(2..16)?, 9=2(2..16)?]

-- The order of the rows does not show.
SELECT (SELECT topk(x, 2) FROM (SELECT 'b' AS x UNION ALL SELECT 'a') AS ba), (SELECT topk(x, 2) FROM (SELECT 'a' AS x UNION ALL SELECT 'b') AS ab)
----
["a"=1, "b"=1] | ["a"=1, "b"=1]

CREATE TABLE reals (x VARCHAR(20), w DOUBLE)

INSERT INTO reals VALUES ('a', 0.6), ('a', 0.6), ('b', 1)

SELECT topk(x, 2, w), heavy_hitters(x, 0.5, w) FROM reals
----
["a"=1.2, "b"=1] | ["a"=1.2]

CREATE TABLE large (g INTEGER, w BIGINT)

INSERT INTO large VALUES (1, 4294967295), (1, 1), (2, 9223372036854775807), (2, 1), (3, 1000000000000)

SELECT g, topk('a', 1, w), heavy_hitters('a', 1, w) FROM large WHERE g <> 2 GROUP BY g ORDER BY g
----
1 | ["a"=4294967296] | ["a"=4294967296]
3 | ["a"=1000000000000] | ["a"=1000000000000]

SELECT g, topk('a', 1, w) FROM large GROUP BY g
---- error
topk: integer overflow

SELECT summary_merge(state) FROM (SELECT topk_state('a', 1, w) AS state FROM large WHERE g = 2 GROUP BY w) AS s
---- error
summary_merge: integer overflow

SELECT topk(NULL, 1), heavy_hitters(NULL, 0.5), topk(d, 1, NULL), topk_state(NULL, 1) FROM digits
----
[] | [] | [] | NULL

SELECT topk('a', d + 1) FROM digits WHERE d < 2
---- error
topk: k must be constant

SELECT heavy_hitters('a', 0.5, 1, CASE d WHEN 0 THEN 'capacity=8' ELSE 'capacity=9' END) FROM digits
---- error
heavy_hitters: options must be constant
