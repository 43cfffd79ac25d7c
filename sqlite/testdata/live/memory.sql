-- These groups take more memory than a connection keeps, and a write changes all of them.
CREATE TABLE s (q, c)

WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 20000)
INSERT INTO s SELECT printf('%01000d', i), i % 200 FROM n

CREATE VIRTUAL TABLE t USING freqsql(source = s, call = 'topk(q, 1)', group_by = c)

SELECT sum(count) FROM t
----
200

INSERT INTO s SELECT * FROM s LIMIT 200

SELECT sum(count) FROM t
----
400

INSERT INTO s SELECT * FROM s LIMIT 200

SELECT sum(count) FROM t
----
600
