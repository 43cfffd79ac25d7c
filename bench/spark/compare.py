"""Times summarize beside Spark's GROUP BY and approx_top_k, on 20M synthetic rows: make bench-spark"""

import json
import tempfile
import time
import urllib.request
from collections.abc import Callable

from freqsql.spark import summarize
from pyspark.sql import SparkSession

ROWS, PARTITIONS, ROUNDS = 20_000_000, 4, 2


def shuffled_bytes(spark: SparkSession) -> int:
    time.sleep(1)  # the listener lags a little
    context = spark.sparkContext
    with urllib.request.urlopen(f"{context.uiWebUrl}/api/v1/applications/{context.applicationId}/stages") as stages:
        return sum(stage["shuffleWriteBytes"] for stage in json.load(stages))


def main(folder: str) -> None:
    builder = SparkSession.builder.master("local-cluster[2,1,2048]").config("spark.executor.memory", "2g")
    builder = builder.config("spark.ui.showConsoleProgress", "false")
    spark = builder.config("spark.sql.files.maxPartitionBytes", "1g").getOrCreate()
    spark.sparkContext.setLogLevel("ERROR")
    # Zipf's law with an exponent of 1, over a billion keys.
    key = "'/item/' || hex(xxhash64(bigint(pow(1e9, hash(id) / 4294967296 + 0.5)))) AS url"
    spark.range(0, ROWS, numPartitions=PARTITIONS).selectExpr(key).write.parquet(f"{folder}/rows")
    rows = spark.read.parquet(f"{folder}/rows")
    jobs: dict[str, Callable[[], list[str]]] = {
        "GROUP BY": lambda: [
            row[0] for row in rows.groupBy("url").count().orderBy("count", ascending=False).limit(100).collect()
        ],
        "approx_top_k": lambda: [row[0] for row in rows.selectExpr("approx_top_k(url, 100)").collect()[0][0]],
        "summarize": lambda: [row.item for row in summarize(rows, "topk(url, 100)").collect()],
    }
    print(f"{rows.distinct().count()} keys in {rows.rdd.getNumPartitions()} partitions")
    print("| | s | MB shuffled | of the top 100 |\n|---|---|---|---|")
    exact: set[str] = set()
    for name, job in jobs.items():
        before, times = shuffled_bytes(spark), []
        for _ in range(ROUNDS):
            start = time.monotonic()
            items = job()
            times.append(time.monotonic() - start)
        exact = exact or set(items)
        megabytes = (shuffled_bytes(spark) - before) / ROUNDS / 1e6
        print(f"| {name} | {min(times):.1f} | {megabytes:.2f} | {len(exact & set(items))} |", flush=True)
    spark.stop()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
