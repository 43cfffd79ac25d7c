CREATE TABLE days (day, state)

INSERT INTO days VALUES (1, (SELECT topk_state('a', 5))), (2, (SELECT topk_state('a', 5))), (3, (SELECT topk_state('b', 5)))

SELECT summary_result(summary_merge(state) OVER (ORDER BY day ROWS 1 PRECEDING)) FROM days
----
["a"=1]
["a"=2]
["a"=1, "b"=1]

-- The error of a state leaves the frame with it.
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 99)
INSERT INTO days SELECT 0, topk_state(i, 1, 1, 'capacity=1') FROM n

SELECT summary_info(summary_merge(state) OVER (ORDER BY day ROWS 1 PRECEDING)) ->> 'max_error' > 0 FROM days
----
1
1
0
0

CREATE TABLE kinds AS SELECT column1 AS day, hhh_prefix_state(column1, 1) AS tree, cm_state('a') AS cm, decayed_freq_state('a', 0, 1, 1) AS recent
FROM (VALUES (1), (2), (3)) GROUP BY day

SELECT summary_estimate(summary_merge(tree) OVER w, '0.0.0.1'), summary_estimate(summary_merge(cm) OVER w, 'a'), summary_estimate(summary_merge(recent) OVER w, 'a')
FROM kinds WINDOW w AS (ORDER BY day ROWS 1 PRECEDING)
----
1 | 1 | 1
1 | 2 | 2
0 | 2 | 2

SELECT topk(day, day) OVER (ORDER BY day) FROM kinds
---- error
k must be constant
