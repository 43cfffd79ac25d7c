CREATE TABLE t (n INTEGER, x VARCHAR(20), w INTEGER)

INSERT INTO t VALUES (7, 'a', 3), (7, 'a', 1), (8, 'é', 2), (NULL, NULL, 1)

CREATE TABLE sketches (name VARCHAR(20), sketch LONGBLOB)

-- Longs: 7 counted 5 and 9 counted 1, in a total of 20 with an offset of 3.
INSERT INTO sketches VALUES ('longs', x'04010a06030000000200000000000000140000000000000003000000000000000500000000000000010000000000000007000000000000000900000000000000')

-- No items, in a total of 7 with an offset of 1.
INSERT INTO sketches VALUES ('purged', x'04010a0303000000000000000000000007000000000000000100000000000000')

INSERT INTO sketches VALUES ('empty', x'01010a0603050000'), ('null', NULL)

SELECT name, summary_result(summary_from_datasketches(sketch, 'long')), summary_info(summary_from_datasketches(sketch, 'LONG')) FROM sketches ORDER BY name
----
empty | [] | NULL
longs | [7=5(5..8), 9=1(1..4)?] | {"capacity":48,"k":48,"kind":"topk","max_error":3,"rows":20,"skipped":0,"total":20,"version":1}
null | [] | NULL
purged | [] | {"capacity":6,"k":6,"kind":"topk","max_error":1,"rows":7,"skipped":0,"total":7,"version":1}

SELECT summary_result(summary_merge(summary_from_datasketches(sketch, 'long'))) FROM sketches
----
[7=5(5..9), 9=1(1..5)?]

SELECT summary_result(summary_union(summary_from_datasketches(sketch, 'long'), (SELECT topk_state(n, 1, w) FROM t)), 'k=2') FROM sketches WHERE name = 'longs'
----
[7=9(9..12), 8=2(2..5)?]

SELECT hex(summary_to_datasketches(summary_from_datasketches(sketch, 'long'))) = hex(sketch) FROM sketches WHERE name = 'longs'
----
1

SELECT lower(hex(summary_to_datasketches(topk_state(x, 1, w, 'capacity=6')))) FROM t
----
04010a030300000002000000000000000600000000000000000000000000000004000000000000000200000000000000010000006102000000c3a9

SELECT summary_result(summary_from_datasketches(summary_to_datasketches(heavy_hitters_state(x, 0.5, w)), 'string')) FROM t
----
["a"=4, "é"=2]

-- Subtraction that leaves no item below 0.
SELECT summary_result(summary_from_datasketches(summary_to_datasketches(topk_state(n, 2, 2 * w - 3)), 'long')) FROM t
----
[7=2, 8=1]

SELECT summary_to_datasketches(NULL), summary_from_datasketches(NULL, 'string')
----
NULL | NULL

SELECT summary_from_datasketches(sketch, 'double') FROM sketches
---- error
summary_from_datasketches: type is 'double'; want 'long' or 'string'

SELECT summary_from_datasketches(sketch, 'string') FROM sketches WHERE name = 'longs'
---- error
summary_from_datasketches: the sketch's items do not read as 'string'

SELECT summary_from_datasketches(x'0401', 'long')
---- error
not a DataSketches frequent-items sketch: it has 2 bytes

SELECT summary_from_datasketches(5, 'long')
---- error
blob is 5; want the bytes of a frequent-items sketch

SELECT summary_from_datasketches(topk_state(n, 1), 'long') FROM t
---- error
blob is a state already

SELECT summary_to_datasketches(cm_state(n)) FROM t
---- error
a sketch holds only that of topk_state or heavy_hitters_state

SELECT summary_to_datasketches(topk_state(n, 1, 0.5)) FROM t
---- error
summary_to_datasketches: the state has real weights

SELECT summary_to_datasketches(topk_state(n, 1, 29 - 4 * n)) FROM t
---- error
after subtraction the total is -1

SELECT summary_to_datasketches(summary_union(topk_state(n, 1), topk_state(x, 1))) FROM t
---- error
the state has the items 7 and 'a'

SELECT summary_to_datasketches(summary_from_datasketches(sketch, 'long')) FROM sketches WHERE name = 'purged'
---- error
the state has a total of 7 but tracks no item
