"""Opens and closes many connections on several threads, and checks each answer."""
import collections
import json
import sqlite3
import sys
from concurrent.futures import ThreadPoolExecutor


def session(number):
    items = [f"item {i % 7 * i % (3 + number % 5)}" for i in range(60_000 if number % 20 == 0 else 50)]
    db = sqlite3.connect(":memory:")
    db.enable_load_extension(True)
    db.load_extension(sys.argv[1])
    db.execute("CREATE TABLE t (x)")
    db.executemany("INSERT INTO t VALUES (?)", zip(items))
    (result,) = db.execute("SELECT topk(x, 9) FROM t").fetchone()
    assert {row["item"]: row["count"] for row in json.loads(result)} == collections.Counter(items)
    try:
        db.execute("SELECT topk(x, 0) FROM t").fetchone()
    except sqlite3.OperationalError as error:
        assert "k is 0" in str(error)
    else:
        raise AssertionError("k = 0 was accepted")
    db.close()
    return 1


with ThreadPoolExecutor(6) as pool:
    print(sum(pool.map(session, range(120))), "sessions")
