CREATE TABLE t (g INTEGER, x VARCHAR(20), w BIGINT)

INSERT INTO t VALUES (1, 'b', 1), (1, 'a', 2), (1, 'c', 9), (1, 'a', 2), (2, 'b', 3), (2, 'a', -1), (2, NULL, 7), (2, 'd', NULL)

-- Ties go by item, and a NULL item is skipped.
SELECT topk(x, 3) FROM t
----
["a"=3, "b"=2, "c"=1]

SELECT g, topk(x, 1) FROM t GROUP BY g ORDER BY g
----
1 | ["a"=2]
2 | ["a"=1]

-- A NULL weight is skipped, and a negative one subtracts.
SELECT topk(x, 10, w) FROM t
----
["c"=9, "b"=4, "a"=3]

-- An item that weighs nothing, or less, is left out.
SELECT topk(x, 10, w) FROM t WHERE g = 2
----
["b"=3]

-- The threshold itself counts: 4 of 16.
SELECT heavy_hitters(x, 0.25, w), heavy_hitters(x, 0.26, w), heavy_hitters(x, 1, w) FROM t
----
["c"=9, "b"=4] | ["c"=9] | []

SELECT topk(w, 2), topk(x, 1, 1, ' Capacity = 16 '), topk(x, 1, 1, NULL), topk(x, 1, '2') FROM t
----
[2=2, -1=1] | ["a"=3] | ["a"=3] | ["a"=6]

-- Two calls that differ only in the case of a literal.
SELECT topk('a', 1), topk('A', 1) FROM t
----
["a"=8] | ["A"=8]

SELECT topk(x, 1), heavy_hitters(x, 0.5), topk_state(x, 1), heavy_hitters_state(x, 0.5) FROM t WHERE g = 3
----
[] | [] | NULL | NULL

SELECT topk(x, 0) FROM t
---- error
topk: k is 0; want a whole number from 1 to 100000

SELECT topk(x, 100001) FROM t
---- error
topk: k is 100001; want a whole number from 1 to 100000

SELECT topk(x, NULL) FROM t
---- error
topk: k is NULL

SELECT heavy_hitters(x, 5) FROM t
---- error
heavy_hitters: phi is 5; want a share above 0 and at most 1

SELECT topk(x, 1, x) FROM t
---- error
topk: weight is 'b'; want a finite number

SELECT topk(x, 1, 'capacity=9', 'capacity=9') FROM t
---- error
Options come last

SELECT topk(x, 1, 1, 'capacty=9') FROM t
---- error
topk: unknown option 'capacty'; want capacity, epsilon, deletes or share

SELECT topk(x, 1, 1, 'capacity') FROM t
---- error
topk: options is 'capacity'; want text such as 'name=value, name=value'

SELECT topk(x, 10, 1, 'capacity=9') FROM t
---- error
topk: capacity is 9; want a whole number from 10 to 10000000

SELECT topk(x, 1, 1, 'capacity=10000001') FROM t
---- error
topk: capacity is '10000001'; want a whole number from 1 to 10000000

SELECT topk(x, 1, 1, 'capacity=9, epsilon=0.1') FROM t
---- error
give one of them

SELECT heavy_hitters(x, 0.1, 1, 'capacity=1') FROM t
---- error
raise capacity above 1
