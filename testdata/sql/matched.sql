CREATE TABLE t (n INTEGER, x VARCHAR(20), w BIGINT)

INSERT INTO t VALUES (1, '10.0.0.1', 3), (2, '10.0.0.2', 2), (3, '10.0.0.1', -3), (4, '10.0.1.3', 1), (5, '10.0.0.2', 2)

SELECT topk(x, 5, w, 'deletes=matched'), heavy_hitters(x, 0.5, w, 'deletes=matched') FROM t
----
["10.0.0.2"=4, "10.0.1.3"=1] | ["10.0.0.2"=4]

SELECT item, count FROM summary_rows((SELECT hhh_prefix(x, 0.5, w, 'deletes=matched') FROM t))
----
10.0.0.2/32 | 4

SELECT topk(x, 5, w, 'deletes=matched') FROM t WHERE x = '10.0.0.1'
----
[]

SELECT topk(x, 5, w, 'deletes=matched') FROM t WHERE n > 1
---- error
but 3 is subtracted from '10.0.0.1', which has at most 0

SELECT hhh_prefix(x, 0.5, w, 'deletes=matched') FROM t WHERE n > 1
---- error
hhh_prefix: deletes=matched promises that each negative weight undoes earlier weight

SELECT topk(x, 5, w, 'deletes=some') FROM t
---- error
deletes is 'some'; want any or matched

CREATE TABLE states (matched LONGBLOB, plain LONGBLOB)

INSERT INTO states SELECT topk_state(x, 5, w, 'deletes=matched'), topk_state(x, 5, w) FROM t

SELECT summary_info(summary_union(matched, matched)) FROM states
----
{"capacity":4096,"deletes":"matched","k":5,"kind":"topk","max_error":0,"rows":10,"skipped":0,"total":10,"version":2}

SELECT summary_result(summary_union(matched, plain)), summary_result(summary_union(plain, matched)) FROM states
----
["10.0.0.2"=8, "10.0.1.3"=2] | ["10.0.0.2"=8, "10.0.1.3"=2]

SELECT summary_info(summary_union(matched, plain)) FROM states
----
{"capacity":4096,"k":5,"kind":"topk","max_error":0,"rows":10,"skipped":0,"total":10,"version":1}

-- No item is certain unless its low is over 0.
CREATE TABLE parts (part INTEGER, x VARCHAR(20), w BIGINT)

INSERT INTO parts VALUES (1, 'b', 1), (1, 'b', 1), (2, 'c', 1), (2, 'b', -1), (3, 'b', -1), (3, 'c', -1)

SELECT count(*) FROM summary_rows((SELECT summary_merge(s) FROM (SELECT topk_state(x, 1, w, 'capacity=1') AS s FROM parts GROUP BY part ORDER BY part) AS q)) WHERE certain = 1
----
0


-- A huge weight that came and went does not take an item's other rows with it.
CREATE TABLE sales (x VARCHAR(20), w DOUBLE)

INSERT INTO sales VALUES ('a', 19.99), ('b', 5.25), ('a', 99999999999999.99), ('a', -99999999999999.99)

SELECT item FROM summary_rows((SELECT hhh_prefix(x, 0.1, w, 'hierarchy=path') FROM sales)) WHERE low < 19.99 AND high > 19.99
----
a

SELECT topk(x, 5, w, 'deletes=matched') FROM sales
----
["a"=19.99, "b"=5.25]
