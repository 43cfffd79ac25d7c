-- The engine answers some window functions wrongly. A statement that calls our functions refuses those.
CREATE TABLE t (x VARCHAR(20))

INSERT INTO t VALUES ('a'), ('a'), ('a'), ('b'), ('b'), ('c')

SELECT SUM(count) OVER (ORDER BY count DESC) FROM summary_rows((SELECT topk(x, 5) FROM t))
---- error
ROWS UNBOUNDED PRECEDING

SELECT COUNT(*) OVER (ORDER BY certain, count) FROM summary_rows((SELECT topk(x, 5) FROM t))
---- error
ROWS UNBOUNDED PRECEDING

SELECT AVG(count) OVER w FROM summary_rows((SELECT topk(x, 5) FROM t)) WINDOW w AS (ORDER BY count DESC RANGE 1 PRECEDING)
---- error
ROWS UNBOUNDED PRECEDING

SELECT SUM(count) OVER (ORDER BY count DESC ROWS UNBOUNDED PRECEDING), SUM(count) OVER (ORDER BY pos), RANK() OVER (ORDER BY count DESC), MAX(count) OVER (ORDER BY count DESC), SUM(count) OVER () FROM summary_rows((SELECT topk(x, 5) FROM t)) ORDER BY pos
----
3 | 3 | 1 | 3 | 6
5 | 5 | 2 | 3 | 6
6 | 6 | 3 | 3 | 6

SELECT COUNT(DISTINCT certain) OVER () FROM summary_rows((SELECT topk(x, 5) FROM t))
---- error
would ignore DISTINCT

SELECT 1 + SUM(DISTINCT certain) OVER () AS n FROM summary_rows((SELECT topk(x, 5) FROM t))
---- error
would ignore DISTINCT

-- The engine reads a number in JSON as a float, so an id above 2^53 must be a string there.
CREATE TABLE users (u JSON)

INSERT INTO users VALUES ('{"id": "9007199254740993"}'), ('{"id": "9007199254740992"}')

SELECT topk(u ->> '$.id', 3) FROM users
----
["9007199254740992"=1, "9007199254740993"=1]
