-- The planner gives one result to all aggregates whose lower-cased text is the same.
CREATE TABLE t (x VARCHAR(20))

INSERT INTO t VALUES ('a'), ('a'), ('A'), ('é'), ('É'), ('É')

SELECT cm_estimate(x, 'a'), cm_estimate(x, 'A'), cm_estimate(x, 'é'), cm_estimate(x, 'É') FROM t
----
2 | 1 | 1 | 2

SELECT topk(CONCAT(x, 'b'), 1), topk(CONCAT(x, 'B'), 1) FROM t
----
["ab"=2] | ["aB"=2]

SELECT cm_estimate(x, (SELECT 'a')), cm_estimate(x, (SELECT 'A')) FROM t
----
2 | 1

SELECT cm_estimate(x, 'a') FROM t HAVING cm_estimate(x, 'A') = 1
----
2

SELECT x FROM t GROUP BY x ORDER BY cm_estimate(x, 'a'), cm_estimate(x, 'A') DESC LIMIT 1
----
A

SELECT summary_estimate(cm_state(x), 'a'), summary_estimate(cm_state(x), 'A') FROM t
----
2 | 1

SELECT max(summary_estimate(state, 'a')), max(summary_estimate(state, 'A')) FROM (SELECT cm_state(x) AS state FROM t) s
----
2 | 1

SELECT topk(x, 1), topk(x COLLATE utf8mb4_0900_ai_ci, 1) FROM t WHERE x IN ('a', 'A')
----
["a"=2] | ["a"=3]

SELECT topk(1, 1, 9007199254740993 + 0), topk(1, 1, 9007199254740993 + 0e0)
----
[1=9007199254740993] | [1=9007199254740992]
