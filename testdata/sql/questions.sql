CREATE TABLE t (day INTEGER, x VARCHAR(20), ip VARCHAR(20))

INSERT INTO t VALUES (1, 'a', '10.0.0.1'), (1, 'a', '10.0.0.1'), (1, 'a', '10.0.0.1'), (1, 'b', '10.0.0.1'), (2, 'b', '10.0.0.1'), (2, 'b', '10.0.0.2'), (2, 'b', '10.0.0.3'), (2, 'c', '10.0.0.3'), (2, NULL, '10.0.0.3')

-- Options need no weight before them.
SELECT topk(x, 1, 'capacity=16'), heavy_hitters(x, 0.5, 'capacity=16'), cm_estimate(x, 'a', 'width=100') FROM t
----
["b"=4] | ["b"=4] | 3

SELECT day, summary_estimate(hhh_prefix_state(x, 0.5, 'hierarchy=path'), '*') FROM t GROUP BY day ORDER BY day
----
1 | 4
2 | 4

SELECT topk_state(x, 1, 'capacity=2') = topk_state(x, 1, 1, 'capacity=2'), cm_state(x, 'width=9') = cm_state(x, 1, 'width=9'), decayed_freq_state(x, day, 1, 5, 'width=8') = decayed_freq_state(x, day, 1, 5, 1, 'width=8') FROM t
----
1 | 1 | 1

SELECT topk(x, 1, 'size=16') FROM t
---- error
topk: unknown option 'size'

SELECT topk(x, 1, CASE day WHEN 1 THEN 'capacity=8' ELSE 'capacity=9' END) FROM t
---- error
topk: options must be constant

-- Shares.
SELECT item, share FROM summary_rows((SELECT topk_state(x, 2) FROM t), 'share=yes')
----
b | 0.5
a | 0.375

SELECT item, share FROM summary_rows((SELECT heavy_hitters(x, 0.5, 'share=yes') FROM t), 'share=yes')
----
b | 0.5

SELECT share FROM summary_rows((SELECT summary_result(hhh_prefix_state(x, 0.5, 'hierarchy=path'), 'phi=1, share=yes') FROM t), 'share=yes') WHERE share = 0.5
----

SELECT share FROM summary_rows((SELECT topk(x, 2) FROM t), 'share=yes')
---- error
give share=yes to the aggregate too

-- The bounds of any item.
SELECT summary_bounds(topk_state(x, 1), 'a'), summary_bounds(topk_state(x, 1, 'capacity=1'), 'c'), summary_bounds(NULL, 'a') FROM t
----
{"count":3,"high":3,"low":3} | {"count":0,"high":3,"low":0} | {"count":0,"high":0,"low":0}

SELECT summary_bounds(cm_state(x), 'c'), summary_bounds(hhh_prefix_state(ip, 0.5), '10.0.0.0/8'), summary_bounds(topk_distinct_state(x, ip, 1), 'b') FROM t
----
{"count":1,"high":1,"low":1} | {"count":9,"high":9,"low":9} | {"count":3,"high":3,"low":3}

-- What changed.
CREATE TABLE days (day INTEGER, top LONGBLOB, prefixes LONGBLOB, fading LONGBLOB)

INSERT INTO days SELECT day, topk_state(x, 5), hhh_prefix_state(ip, 0.6), decayed_freq_state(x, day, 5, 60) FROM t GROUP BY day

SELECT * FROM summary_changes((SELECT top FROM days WHERE day = 1), (SELECT top FROM days WHERE day = 2))
----
1 | a | 3 | 0 | -3 | -3 | -3 | 1
2 | b | 1 | 3 | 2 | 2 | 2 | 1
3 | c | 0 | 1 | 1 | 1 | 1 | 1

SELECT item, old_count, delta FROM summary_changes((SELECT top FROM days WHERE day = 1), (SELECT top FROM days WHERE day = 2), 'direction=up, k=1, scale=0.5')
----
b | 0.5 | 2.5

SELECT item, delta FROM summary_changes((SELECT top FROM days WHERE day = 1), NULL, 'direction=down')
----
a | -3
b | -1

SELECT item, delta FROM summary_changes((SELECT prefixes FROM days WHERE day = 1), (SELECT prefixes FROM days WHERE day = 2))
----
10.0.0.1/32 | -3
10.0.0.3/32 | 3

SELECT item, certain FROM summary_changes(NULL, (SELECT fading FROM days WHERE day = 2))
----
b | 1
c | 1

SELECT * FROM summary_changes((SELECT top FROM days WHERE day = 1), (SELECT fading FROM days WHERE day = 2))
---- error
summary_changes: old is of the kind topk and new of the kind decayed_freq

SELECT * FROM summary_changes((SELECT cm_state(x) FROM t), NULL)
---- error
summary_changes: a state is of the kind cm

-- A clock that lags by less than tau reads a decayed state at its newest row.
SELECT summary_result(fading, 'at=0') = summary_result(fading) FROM days WHERE day = 2
----
1

SELECT summary_result(fading, 'at=-100') FROM days WHERE day = 2
---- error
before a row at

-- Distinct members.
SELECT topk_distinct(x, ip, 2), topk_distinct(ip, x, 1, 'capacity=8') FROM t
----
["b"=3, "a"=1] | ["10.0.0.1"=2]

SELECT summary_result(summary_merge(s), 'k=1') FROM (SELECT topk_distinct_state(x, ip, 2) AS s FROM t GROUP BY day) AS q
----
["b"=3]

SELECT topk_distinct(x, ip, 2), topk_distinct_state(x, ip, 2) FROM t WHERE x IS NULL
----
[] | NULL

SELECT topk_distinct(x, ip, 2, -1) FROM t
---- error
topk_distinct: it takes no weight and cannot subtract
