"""Forks after loading the extension. Every use in the child must fail, and the parent must go on."""
import os
import signal
import sqlite3
import sys

NUMBERS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 200000) "
QUERIES = [
    NUMBERS + "SELECT topk(i, 1) FROM n",
    "SELECT topk(1, 1) WHERE 0",
    "SELECT summary_info(state) FROM states",
    "SELECT summary_estimate(state, 1) FROM states",
    "SELECT item FROM states, summary_rows(state)",
]
UNFINISHED = [
    NUMBERS + "SELECT topk(i, 1) OVER (ROWS 2 PRECEDING) FROM n",
    NUMBERS + "SELECT summary_estimate((SELECT cm_state(i) FROM n), i) FROM n",
    "SELECT item FROM states, summary_rows(state)",
]


def connect():
    db = sqlite3.connect(":memory:")
    db.enable_load_extension(True)
    db.load_extension(sys.argv[1])
    return db


def must_refuse(action):
    try:
        action()
    except sqlite3.OperationalError as error:
        assert "after forking" in str(error), error
    else:
        raise AssertionError("the child got an answer")


db = connect()
db.execute("CREATE TABLE states AS " + NUMBERS + "SELECT topk_state(i % 9, 9) AS state FROM n")
cursors = [db.execute(query) for query in UNFINISHED]
child = os.fork()
if child == 0:
    signal.alarm(60)  # ends a child that hangs
    for cursor in cursors:
        must_refuse(cursor.fetchall)
        cursor.close()
    for query in QUERIES:
        must_refuse(lambda query=query: db.execute(query).fetchall())
    must_refuse(connect)
    assert db.execute("SELECT count(*) FROM states").fetchone() == (1,)
    db.close()
    sys.exit(0)

_, status = os.waitpid(child, 0)
print("child:", status, "parent:", [len(db.execute(query).fetchall()) for query in QUERIES])
