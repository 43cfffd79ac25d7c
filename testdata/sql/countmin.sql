CREATE TABLE t (day INTEGER, x VARCHAR(20), w BIGINT)

INSERT INTO t VALUES (1, 'a', 1), (1, 'a', 2), (1, 'a', 3), (2, 'b', 10), (2, 'b', -4), (2, 'a', NULL), (2, NULL, 7)

SELECT cm_estimate(x, 'a'), cm_estimate(x, 'b'), cm_estimate(x, 'z'), cm_estimate(x, NULL) FROM t
----
4 | 2 | 0 | 0

SELECT cm_estimate(x, 'a', w), cm_estimate(x, 'b', w), cm_estimate(x, 'b', w, 'method=cm'), cm_estimate(x, 'b', 1, 'method=conservative') FROM t
----
6 | 6 | 6 | 2

SELECT day, cm_estimate(x, 'a') FROM t GROUP BY day ORDER BY day
----
1 | 3
2 | 1

-- A number and its text are two items.
SELECT cm_estimate(day, 1), cm_estimate(day, 1.0), cm_estimate(day, '1') FROM t
----
3 | 3 | 0

-- No rows, and only NULLs.
SELECT cm_estimate(x, 'a'), cm_state(x) FROM t WHERE day = 3
----
0 | NULL

SELECT cm_estimate(x, 'a'), cm_state(x) FROM t WHERE x IS NULL
----
0 | NULL

CREATE TABLE days (day INTEGER, state LONGBLOB)

INSERT INTO days SELECT day, cm_state(x, w) FROM t GROUP BY day

INSERT INTO days VALUES (3, NULL)

-- Small states are exact, also when stored and merged, and NULL adds nothing.
SELECT summary_estimate(summary_merge(state), 'a'), summary_estimate(summary_merge(state), 'b'), summary_info(summary_merge(state)) FROM days
----
6 | 6 | {"depth":3,"kind":"cm","max_error":0,"method":"augmented","rows":5,"shards":1,"skipped":2,"total":12,"version":1,"width":24561}

SELECT day, summary_estimate(summary_union(state, NULL), 'a'), summary_estimate(summary_union(NULL, state), 'b') FROM days ORDER BY day
----
1 | 6 | 0
2 | 0 | 6
3 | 0 | 0

SELECT summary_result(state) FROM days
---- error
ask it about one with summary_estimate(state, item)

SELECT summary_estimate(UNHEX(SUBSTR(HEX(state), 1, 40)), 'a') FROM days
---- error
corrupt state

SELECT summary_info(cm_state(x, 1, 'method=cm, epsilon=0.01, delta=0.01')) FROM t
----
{"depth":5,"kind":"cm","max_error":0,"method":"cm","rows":6,"shards":1,"skipped":1,"total":6,"version":1,"width":272}

-- A thousand items in a table of 31 by 5: item n has weight n, and no estimate is below it.
CREATE TABLE digits (d INTEGER)

INSERT INTO digits VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)

CREATE TABLE numbers (n INTEGER)

INSERT INTO numbers SELECT 1 + a.d + 10 * b.d + 100 * c.d FROM digits a, digits b, digits c

CREATE TABLE halves (state LONGBLOB)

INSERT INTO halves SELECT cm_state(n, n, 'width=31, depth=5') FROM numbers GROUP BY n % 2

CREATE TABLE whole (state LONGBLOB)

INSERT INTO whole SELECT summary_merge(state) FROM halves

SELECT count(*) FROM numbers, whole WHERE summary_estimate(state, n) BETWEEN n AND n + 43887
----
1000

-- Nor after half of them are subtracted.
INSERT INTO halves SELECT cm_state(n, -n, 'width=31, depth=5') FROM numbers WHERE n > 500

DELETE FROM whole

INSERT INTO whole SELECT summary_merge(state) FROM halves

SELECT count(*) FROM numbers, whole WHERE n <= 500 AND summary_estimate(state, n) BETWEEN n AND n + 10982
----
500

-- Options without a method mean fcm. Augmented derives its own shape from epsilon and delta.
SELECT summary_info(cm_state(x, 1, 'epsilon=0.001')), summary_info(cm_state(x, 1, 'method=augmented, epsilon=0.01, delta=0.01')) FROM t
----
{"depth":7,"kind":"cm","max_error":0,"method":"fcm","rows":6,"shards":1,"skipped":1,"total":6,"version":1,"width":2719} | {"depth":2,"kind":"cm","max_error":0,"method":"augmented","rows":6,"shards":1,"skipped":1,"total":6,"version":1,"width":1000}

-- The default fcm state, which cm_state(x) once gave, merges with today's: exact or with a table, in either order.
CREATE TABLE many (n INTEGER)

INSERT INTO many SELECT n + 1000 * d FROM numbers, digits

CREATE TABLE earlier (state LONGBLOB)

INSERT INTO earlier SELECT cm_state(n, 2, 'method=fcm') FROM many

INSERT INTO earlier SELECT cm_state(n, 2, 'method=fcm') FROM numbers

CREATE TABLE later (state LONGBLOB)

INSERT INTO later SELECT cm_state(n, 1000) FROM many

INSERT INTO later SELECT cm_state(n, 1000) FROM numbers

SELECT count(*) FROM earlier e, later l
WHERE summary_estimate(summary_union(e.state, l.state), 7) BETWEEN 1002 AND 2100
AND summary_estimate(summary_union(l.state, e.state), 7) BETWEEN 1002 AND 2100
----
4

SELECT summary_estimate(summary_merge(state), 7) BETWEEN 2004 AND 3100 FROM (SELECT state FROM earlier UNION ALL SELECT state FROM later) s
----
1

-- Weights.
CREATE TABLE big (x VARCHAR(20), w BIGINT)

INSERT INTO big VALUES ('a', 4294967295), ('a', 1), ('b', 1000000000000), ('c', 9223372036854775807), ('c', 1)

SELECT cm_estimate(x, 'a', w), cm_estimate(x, 'b', w) FROM big WHERE x <> 'c'
----
4294967296 | 1000000000000

SELECT cm_estimate(x, 'c', w) FROM big WHERE x = 'c'
---- error
cm_estimate: integer overflow

CREATE TABLE reals (x VARCHAR(20), w DOUBLE)

INSERT INTO reals VALUES ('a', 0.6), ('a', 0.6), ('b', 1)

SELECT cm_estimate(x, 'a', w) FROM reals
----
1.2

SELECT cm_estimate(x, 'a', w, 'method=conservative') FROM t
---- error
cm_estimate: weight is -4, but method=conservative cannot subtract

SELECT cm_estimate(x, 'a', 'method=cm', NULL) FROM t
---- error
Options come last

-- Constants and options.
SELECT cm_estimate(day, day) FROM t
---- error
item must be constant

SELECT cm_estimate(x, 'a', 1, 'method=best') FROM t
---- error
method is 'best'; want fcm, cm, conservative or augmented

SELECT cm_state(x, 1, 'width=10, epsilon=0.1') FROM t
---- error
cm_state: width and epsilon both set the width

SELECT cm_state(x, 1, 'depth=65') FROM t
---- error
depth is '65'; want a whole number from 1 to 64

SELECT cm_state(x, 1, 'epsilon=1e-9') FROM t
---- error
over the limit of 10000000 cells

-- States that cannot merge.
SELECT summary_union(cm_state(x, 1, 'width=10'), cm_state(x, 1, 'width=20')) FROM t
---- error
states differ in width: 10 and 20

SELECT summary_union(cm_state(x), cm_state(x, 1, 'method=cm')) FROM t
---- error
states differ in method: augmented and cm

SELECT summary_union(cm_state(x), topk_state(x, 1)) FROM t
---- error
states differ in kind: cm and topk
