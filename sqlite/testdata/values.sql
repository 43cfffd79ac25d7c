PRAGMA encoding = 'UTF-16le'

CREATE TABLE t (x)

INSERT INTO t VALUES (1), (1.0), ('1'), (x'31'), (0.0), (-0.0), (0), (1.5), (''), (x''), ('naïve'),
  (9007199254740993), (9007199254740992.0), (9e999), ('a' || char(0) || 'b')

-- Items are what GROUP BY says they are, also in a UTF-16 database.
SELECT topk(x, 20) FROM t
----
[0=3, 1=2, 1.5=1, 9007199254740992=1, 9007199254740993=1, 9e999=1, ""=1, "1"=1, "a\u0000b"=1, "naïve"=1, {"hex":""}=1, {"hex":"31"}=1]

SELECT count(*) FROM (SELECT x, count(*) FROM t GROUP BY x EXCEPT SELECT item, count FROM summary_rows((SELECT topk_state(x, 20) FROM t)))
----
0

SELECT group_concat(typeof(item)) FROM summary_rows((SELECT topk(x, 20) FROM t))
----
real,integer,real,real,integer,real,text,text,text,text,blob,blob

SELECT topk(x, 1) FILTER (WHERE false), topk(5, 1) FILTER (WHERE x = 0) FROM t
----
[] | [5=3]

-- An equal constant of another type is no change.
SELECT topk('a', x) FROM t WHERE x = 1
----
["a"=2]

-- Constants may differ between groups.
SELECT topk(a.x, b.k) FROM t a, (SELECT 1 AS k UNION SELECT 2) b GROUP BY b.k
----
[0=3]
[0=3, 1=2]

SELECT topk(x, 1, 9e999) FROM t
---- error
topk: weight is +Inf; want a finite number

SELECT topk(x) FROM t
---- error
wrong number of arguments

-- A result nests as JSON.
SELECT json_object('top', topk(x, 1)) ->> '$.top[0].count' FROM t
----
3
