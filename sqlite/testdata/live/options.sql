CREATE TABLE s (id INTEGER PRIMARY KEY, q TEXT, n, lang, at)

INSERT INTO s (q, n, lang, at) VALUES ('a', 1, 'de', unixepoch()), ('A', 2, 'de', datetime()), ('b', 1, 7, unixepoch() - 7200),
  ('c', 'many', NULL, 'yesterday'), (NULL, 1, 'de', NULL)

CREATE VIRTUAL TABLE top USING freqsql(source = s, call = 'topk(lower(q), 2)')

SELECT * FROM top
----
NULL | 1 | a | 2 | 2 | 2 | 1 | 0.5 | NULL | NULL
NULL | 2 | b | 1 | 1 | 1 | 1 | 0.25 | NULL | NULL

-- The state is an ordinary one.
SELECT summary_result(summary_union(state, (SELECT topk_state('b', 2)))) FROM top WHERE pos = 1
----
["a"=2, "b"=2]

CREATE VIRTUAL TABLE weighed USING freqsql(source = "s", call = topk(q, 5, n), group_by = s.lang)

SELECT typeof(group_key), item, count, skipped FROM weighed
----
integer | b | 1 | 1
text | A | 2 | 1
text | a | 1 | 1

SELECT count(*) FROM weighed WHERE group_key = 7 OR group_key = 'de' OR group_key = '7'
----
3

SELECT l.column1, w.item FROM (VALUES (7.0), ('fr')) l LEFT JOIN weighed w ON w.group_key = l.column1
----
7 | b
fr | NULL

UPDATE s SET n = 3 WHERE n = 'many'

SELECT item, count, skipped FROM weighed WHERE group_key IS NULL
----
c | 3 | 0

CREATE VIRTUAL TABLE hour USING freqsql(source = s, call = 'topk(q, 5)', time = at, window = '1h')

SELECT item, skipped FROM hour
----
A | 1
a | 1

SELECT item FROM hour WHERE at = unixepoch() - 7000
----
b

SELECT item FROM hour WHERE at = '2100-01-01'
----

SELECT skipped FROM hour WHERE at = '2100-01-01'
----
1

CREATE VIRTUAL TABLE ever USING freqsql(source = s, call = 'topk(q, 1)', count = inserts)

CREATE VIRTUAL TABLE few USING freqsql(source = s, call = 'topk(q, 1)', group_by = q, max_groups = 5)

INSERT INTO s (q) VALUES ('b'), ('d'), ('d'), ('d')

SELECT count(*), max(skipped) FROM few
----
4 | 3

DELETE FROM s

SELECT item, count FROM ever
----
d | 3

SELECT skipped FROM few
----
0

DELETE FROM ever
---- error
cannot be written to

INSERT INTO top(top) VALUES ('optimize')
---- error
its commands are

CREATE VIRTUAL TABLE bad USING freqsql(source = s)
---- error
want a source and a call

CREATE VIRTUAL TABLE bad USING freqsql(source = nothing, call = 'topk(q, 1)')
---- error
has no ordinary table

CREATE VIRTUAL TABLE bad USING freqsql(source = s, call = 'topk(missing, 1)')
---- error
no such column

CREATE VIRTUAL TABLE bad USING freqsql(source = s, call = 'topk("missing", 1)')
---- error
has no column "missing"

CREATE VIRTUAL TABLE bad USING freqsql(source = s, call = 'topk(random(), 1)')
---- error
must depend on the source's row alone

CREATE VIRTUAL TABLE bad USING freqsql(source = s, call = 'topk(q, 1)', filter = 'at > unixepoch() - 60')
---- error
give a time and a window

CREATE VIRTUAL TABLE bad USING freqsql(source = s, call = 'topk(q, 1)', filter = '1); DROP TABLE s; --')
---- error
want one expression

CREATE VIRTUAL TABLE bad USING freqsql(source = s, call = 'topk(q, 1)', window = '1d')
---- error
time and window go together

CREATE VIRTUAL TABLE bad USING freqsql(source = s, call = 'topk(q, 1)', colour = red)
---- error
the name is one of

CREATE TABLE made (q, folded AS (lower(q)) UNIQUE)

CREATE VIRTUAL TABLE bad USING freqsql(source = made, call = 'topk(q, 1)')
---- error
put the unique index on its expression instead

SELECT count(*) FROM sqlite_master WHERE name LIKE 'bad%'
----
0
