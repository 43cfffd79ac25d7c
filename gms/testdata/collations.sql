CREATE TABLE t (blind VARCHAR(20) COLLATE utf8mb4_0900_ai_ci, exact VARCHAR(20))

INSERT INTO t VALUES ('AB', 'AB'), ('Ab', 'Ab'), ('áb', 'áb'), ('c', 'c')

SELECT topk(blind, 1), heavy_hitters(blind, 0.5), decayed_freq(blind, 0, 1, 1), topk(exact, 1) FROM t
----
["AB"=3] | ["AB"=3] | ["AB"=3 rate 3] | ["AB"=1]

SELECT cm_estimate(blind, 'ab'), cm_estimate(exact, 'ab'), summary_estimate(cm_state(blind), 'ÀB'), summary_estimate(topk_state(blind, 1), 'C') FROM t
----
3 | 0 | 3 | 1

-- A probe is constant if its collation says so.
SELECT cm_estimate(blind, blind) FROM t GROUP BY blind ORDER BY 1
----
1
3

SELECT summary_result(summary_merge(state)) FROM (SELECT topk_state(blind, 1) AS state FROM t GROUP BY exact) s
----
["AB"=3]

SELECT summary_union(topk_state(blind, 1), topk_state(exact, 1)) FROM t
---- error
utf8mb4_0900_ai_ci

-- Prefixes are parsed, and so not folded.
SELECT hhh_prefix(blind, 0.5, 1, 'hierarchy=path') FROM t WHERE exact IN ('AB', 'Ab')
----
["AB"=1 residual 1, "Ab"=1 residual 1]
