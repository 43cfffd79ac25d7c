"""Kills a writer again and again, and compares live tables with GROUP BY from another process."""

import os
import random
import sqlite3
import subprocess
import sys
import tempfile
import time


def connect(path, load=True):
    db = sqlite3.connect(path, isolation_level=None, timeout=60)
    if load:
        db.enable_load_extension(True)
        db.load_extension(sys.argv[1])
    return db


def write(db, table, rows):
    db.execute("BEGIN IMMEDIATE")
    db.executemany(
        f"REPLACE INTO {table} VALUES (?, ?)", [(random.randrange(3000), random.randrange(50)) for _ in range(rows)]
    )
    db.execute("COMMIT")


def check(db, table):
    db.execute("BEGIN")
    live = db.execute(f"SELECT item, count FROM {table}_top ORDER BY 1").fetchall()
    assert live and live == db.execute(f"SELECT q, count(*) FROM {table} GROUP BY 1").fetchall(), live
    db.execute("COMMIT")


random.seed(str(sys.argv[3:]))
if len(sys.argv) > 2:
    db = connect(sys.argv[2])
    while True:
        write(db, "auto", 700)
        print(flush=True)

for mode in ["wal", "delete"]:
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "live.db")
        db = connect(path)
        db.execute(f"PRAGMA journal_mode = {mode}")
        for table in ["auto", "manual"]:
            db.execute(f"CREATE TABLE {table} (id INTEGER PRIMARY KEY, q)")
            options = f"source = {table}, call = 'topk(q, 50)', compact = {table}"
            db.execute(f"CREATE VIRTUAL TABLE {table}_top USING freqsql({options})")
        plain = connect(path, load=False)
        for turn in range(6):
            writer = subprocess.Popen([sys.executable, __file__, sys.argv[1], path, str(turn)], stdout=subprocess.PIPE)
            writer.stdout.readline()
            time.sleep(random.random() / 10)
            writer.kill()
            writer.communicate()
            check(db, "auto")
            write(plain, "manual", 2000)
            check(db, "manual")
            if turn % 3 == 0:
                db.execute("INSERT INTO manual_top(manual_top) VALUES ('compact')")
        plain.execute("VACUUM")
        backup = connect(":memory:")
        plain.backup(backup)
        for each in [db, backup]:
            check(each, "auto")
            check(each, "manual")
        try:
            write(plain, "auto", 1)
        except sqlite3.OperationalError as error:
            print(error)
