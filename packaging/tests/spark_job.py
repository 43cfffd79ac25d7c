"""Compares summarize with Spark's own GROUP BY, on two executor processes. test_spark.py runs it."""

import os
import signal
import sqlite3
import sys
from pathlib import Path

import freqsql
from freqsql.spark import summarize
from pyspark import TaskContext
from pyspark.sql import SparkSession

spark = SparkSession.builder.master("local-cluster[2,1,1024]").config("spark.ui.enabled", "false").getOrCreate()
killed = Path("killed").resolve()


def kill_an_executor_once(batches):
    if TaskContext.get().partitionId() == 20 and not killed.exists():
        killed.touch()
        executor = os.getppid()
        while Path(f"/proc/{executor}/comm").read_text() != "java\n":
            executor = int(Path(f"/proc/{executor}/stat").read_text().rsplit(") ", 1)[1].split()[1])
        os.kill(executor, signal.SIGKILL)
    yield from batches


rows = spark.range(0, 400_000, numPartitions=34).selectExpr(
    "bigint(pow(1e5, hash(id) / 4294967296 + 0.5)) AS x", "id % 2 AS g"
)
exact = {(row.g, row.x): row["count"] for row in rows.groupBy("g", "x").count().collect()}
found = summarize(rows.mapInArrow(kill_an_executor_once, rows.schema), "topk(x, 20, 'capacity=200')", by="g").collect()
assert killed.exists() and len(found) == 40 and any(row.low < row.high for row in found), found
for row in found:
    assert row.low <= exact[row.g, row.item] <= row.high and abs(row.share * 200_000 - row["count"]) < 1e-6, row

typed = (
    spark.range(0, 30, numPartitions=2)
    .selectExpr(
        "id % 4 AS n",
        "string(id % 4) AS `the text`",
        "id % 4 = 0 AS flag",
        "double(id % 4) / 3 AS real",
        "decimal(id % 4) AS whole",
        "cast(id % 4 / 8 AS decimal(30, 3)) AS long",
        "cast(if(id % 4 = 0, 1234567890123456.78, id % 4 / 10) AS decimal(38, 18)) AS money",
        "array(double('inf'), 0.1D + 0.2D, 0.0D, -0.0D)[id % 4] AS odd",
        "timestamp_ntz'2024-03-01 10:00:00' + make_dt_interval(int(id % 4)) AS wall",
        "make_dt_interval(int(id % 4)) AS span",
        "binary(chr(id % 4)) AS bytes",
        "date_add(date'2024-03-01', int(id % 4)) AS day",
        "timestamp_micros(nullif(id % 4, 0)) AS at",
        "'10.0.0.' || id % 4 AS ip",
    )
    .cache()
)
for name in ("the text", "flag", "real", "whole", "long", "money", "odd", "wall", "span", "bytes", "day", "at"):
    want = {(row[0], row[1]) for row in typed.na.drop(subset=[name]).groupBy(f"`{name}`").count().collect()}
    got = {(row.item, row["count"]) for row in summarize(typed, f'topk("{name}", 9)').collect()}
    assert got == want, (name, got, want)

db = sqlite3.connect(":memory:")
freqsql.load(db)
states = summarize(typed, "topk_state(bytes, 9, n)", by=["at", "flag"])
assert {row[:2] for row in states.collect()} == {tuple(row) for row in typed.select("at", "flag").collect()}
(merged,) = summarize(states, "summary_merge(state)").collect()
assert db.execute("SELECT summary_estimate(?, x'03')", [merged.state]).fetchone() == (21,)

for call, want in [
    ("heavy_hitters(n, 0.4, real)", 7),
    ("hhh_prefix(ip, 0.9)", 30),
    ("cm_estimate(n, 1)", 8),
    ("cm_estimate(money, 0.1)", 8),
    ("topk(long < 0.2, 1)", 16),
    ("topk_distinct(flag, n, 1)", 3),
    ("decayed_freq(flag, day, 1, 1)", 7),
]:
    assert round(summarize(typed, call).first()["count"]) == want, call
assert summarize(typed, "cm_estimate(1, 1)", by="odd").where("odd = 0").first()["count"] == 14
others = typed.selectExpr("parse_json('[1]') AS v", "interval 1 month AS month", "collate('a', 'UTF8_LCASE') AS word")
assert summarize(others, "topk(v || month, 1)").first().item == "[1]INTERVAL '1' MONTH"
assert summarize(typed.limit(0), "topk(n, 1)").collect() == []
for call in ("topk(missing, 1)", "topk(v, 0)", "sum(v)", "topk(v, 1), max(v)", "topk(word, 1)"):
    try:
        summarize(others, call)
    except ValueError:
        continue
    sys.exit(f"{call} is taken")
print("all agree")
