CREATE TABLE days AS SELECT column1 AS day, topk_state(column2, 2) AS state
FROM (VALUES (1, 'a'), (1, 'a'), (1, 'b'), (2, 'c'), (3, NULL)) GROUP BY column1

SELECT day, r.* FROM days, summary_rows(state) r
----
1 | 1 | a | 2 | 2 | 2 | 1 | NULL | NULL
1 | 2 | b | 1 | 1 | 1 | 1 | NULL | NULL
2 | 1 | c | 1 | 1 | 1 | 1 | NULL | NULL

SELECT day, item FROM days LEFT JOIN summary_rows(state, 'k=1')
----
1 | a
2 | c
3 | NULL

SELECT day, item FROM days, summary_rows(state) WHERE pos = 2 OR item = 'c' ORDER BY item DESC
----
2 | c
1 | b

-- It is harmless, so a view may use it where the schema is not trusted.
PRAGMA trusted_schema = OFF

CREATE VIEW leaders AS SELECT day, item, summary_estimate(state, item) FROM days, summary_rows(state) WHERE pos = 1

SELECT * FROM leaders
----
1 | a | 2
2 | c | 1

SELECT * FROM summary_rows
---- error
summary_rows: wrong number of arguments (0); want summary_rows(state [, options])

SELECT * FROM summary_rows('[]', 'k=1')
---- error
a result cannot answer another question
