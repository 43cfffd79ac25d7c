CREATE TABLE t (day INTEGER, x VARCHAR(20))

INSERT INTO t VALUES (1, 'a'), (1, 'a'), (1, 'a'), (1, 'b'), (2, 'b'), (2, 'c'), (2, NULL)

CREATE TABLE days (day INTEGER, state LONGBLOB)

INSERT INTO days SELECT day, topk_state(x, 2) FROM t GROUP BY day

SELECT summary_result(summary_merge(state)) FROM days
----
["a"=3, "b"=2]

-- One state answers both questions.
SELECT summary_result(summary_merge(state), 'k=3'), summary_result(summary_merge(state), 'phi=0.5') FROM days
----
["a"=3, "b"=2, "c"=1] | ["a"=3]

SELECT summary_result(heavy_hitters_state(x, 0.3)), summary_result(heavy_hitters_state(x, 0.3), 'k=1') FROM t
----
["a"=3, "b"=2] | ["a"=3]

SELECT day, summary_estimate(state, 'b'), summary_estimate(state, 'c'), summary_estimate(state, NULL) FROM days ORDER BY day
----
1 | 1 | 0 | 0
2 | 1 | 1 | 0

SELECT summary_info(summary_merge(state)) FROM days
----
{"capacity":4096,"k":2,"kind":"topk","max_error":0,"rows":6,"skipped":1,"total":6,"version":1}

-- A merge keeps the larger capacity, the larger k and the smaller phi.
SELECT summary_info(summary_union(
  summary_union(topk_state(x, 1, 1, 'capacity=9'), heavy_hitters_state(x, 0.25, 1, 'epsilon=0.05')),
  summary_union(topk_state(x, 3, 1, 'capacity=5'), heavy_hitters_state(x, 0.5, 1, 'capacity=7')))) FROM t
----
{"capacity":20,"k":3,"kind":"topk","max_error":0,"phi":0.25,"rows":24,"skipped":4,"total":24,"version":1}

SELECT pos, count, low, high, certain, residual, rate FROM summary_rows('[{"item":"a","count":3,"low":2,"high":4,"certain":false}]')
----
1 | 3 | 2 | 4 | 0 | NULL | NULL

-- A NULL state reads as empty.
SELECT summary_result(NULL), summary_estimate(NULL, 'a'), summary_info(NULL), (SELECT count(*) FROM summary_rows(NULL))
----
[] | 0 | NULL | 0

SELECT summary_result(state, 'k=1, phi=0.5') FROM days
---- error
summary_result: k and phi ask different questions

SELECT summary_result(state, 'at=5') FROM days
---- error
summary_result: unknown option 'at'; want k, phi or share

SELECT summary_merge(x) FROM t
---- error
summary_merge: state is 'a'; want a BLOB from a _state function

SELECT summary_result(topk(x, 1)) FROM t
---- error
summary_result: state is a result, not a state

SELECT summary_info(x'0011')
---- error
summary_info: not a state

SELECT * FROM summary_rows('[1]')
---- error
summary_rows: '[1]' is not a result
