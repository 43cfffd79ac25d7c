CREATE TABLE s (id INTEGER PRIMARY KEY, q TEXT, spare, code)

CREATE VIRTUAL TABLE "my top" USING freqsql(source = s, call = 'topk(lower(q), 5)')

INSERT INTO s (q, code) VALUES ('a', 1), ('A', 2)

ALTER TABLE s ADD COLUMN more

ALTER TABLE s DROP COLUMN spare

ALTER TABLE s RENAME COLUMN q TO term

ALTER TABLE s RENAME TO searches

INSERT INTO searches (term, code) VALUES ('b', 3)

SELECT item, count FROM "my top"
----
a | 2
b | 1

ALTER TABLE searches DROP COLUMN term
---- error
drop that live table before a column that it uses

ALTER TABLE "my top" RENAME TO other
---- error
drop it, and create it under the new name

CREATE UNIQUE INDEX by_code ON searches (code)

REPLACE INTO searches (term, code) VALUES ('c', 1)

SELECT item FROM "my top"
---- error
INSERT INTO "my top"("my top") VALUES ('rebuild')

INSERT INTO "my top"("my top") VALUES ('rebuild')

REPLACE INTO searches (term, code) VALUES ('c', 2)

SELECT item, count FROM "my top"
----
c | 2
b | 1

DROP TABLE "my top"

SELECT name FROM sqlite_master ORDER BY 1
----
by_code
searches

-- The migration that SQLite's manual gives for any other change.
CREATE VIRTUAL TABLE top USING freqsql(source = searches, call = 'topk(term, 5)')

CREATE TABLE new_searches (id INTEGER PRIMARY KEY, term TEXT NOT NULL)

INSERT INTO new_searches SELECT id, term FROM searches

DROP TABLE searches

SELECT item FROM top
---- error
its source is gone

ALTER TABLE new_searches RENAME TO searches

SELECT item FROM top
---- error
its triggers are gone

INSERT INTO top(top) VALUES ('rebuild')

INSERT INTO searches (term) VALUES ('c')

SELECT item, count FROM top
----
c | 3
b | 1

-- Damage fails no write, and gives no wrong answer.
INSERT INTO top(top) VALUES ('compact')

UPDATE top_contents SET bytes = x'00'

WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 3000) INSERT INTO searches (term) SELECT 'd' FROM n

SELECT item, count FROM top
----
d | 3000
c | 3
b | 1

UPDATE top_ledger SET version = 99

INSERT INTO top(top) VALUES ('rebuild')
---- error
upgrade freqsql

ATTACH ':memory:' AS other

CREATE TABLE other.searches (term)

CREATE VIRTUAL TABLE other.top USING freqsql(source = searches, call = 'topk(term, 5)')

INSERT INTO other.searches VALUES ('elsewhere')

SELECT item FROM other.top
----
elsewhere

CREATE TEMP TABLE brief (term)

CREATE VIRTUAL TABLE temp.brief_top USING freqsql(source = brief, call = 'topk(term, 5)')

INSERT INTO brief VALUES (last_insert_rowid() * 0)

SELECT item, last_insert_rowid(), changes() FROM brief_top
----
0 | 1 | 1

-- A fold at the commit leaves these as they were.
WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1500) INSERT INTO brief SELECT 1 FROM n

SELECT last_insert_rowid(), changes(), ledger ->> 'added_through' FROM brief_top_ledger
----
1501 | 1500 | 1502
