"""What a task of Spark does with its Arrow batches.

It hands them to the freqsql command as Parquet, so that no row becomes a Python object,
and a value is the item that it is in any Parquet file.
"""

import os
import sqlite3
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import pyarrow
import pyarrow.parquet

from .__main__ import COMMAND

# So many bytes of rows are on disk at a time.
_CHUNK_BYTES = 128 << 20

_MERGED = "SELECT key, summary_merge(state) AS state FROM states GROUP BY key"


def run_query(*arguments: str) -> None:
    # Spark gives a task one core.
    done = subprocess.run(
        [COMMAND, "query", *arguments],
        capture_output=True,
        text=True,
        errors="replace",
        check=False,
        stdin=subprocess.DEVNULL,
        env={**os.environ, "GOMAXPROCS": "1"},
    )
    if done.returncode != 0:
        raise ValueError(done.stderr.strip())


@contextmanager
def _database() -> Iterator[tuple[Path, sqlite3.Connection]]:
    with tempfile.TemporaryDirectory(prefix="freqsql") as folder:
        path = Path(folder, "states.db")
        with closing(sqlite3.connect(path, isolation_level=None)) as connection:
            connection.execute("CREATE TABLE states (key, state)")
            yield path, connection


def _answer(
    path: Path, connection: sqlite3.Connection, sql: str, schema: pyarrow.Schema
) -> Iterator[pyarrow.RecordBatch]:
    run_query("--db", str(path), f"CREATE TABLE answer AS {sql}")
    cursor = connection.execute("SELECT * FROM answer")
    while rows := cursor.fetchmany(256):
        columns = [list(column) for column in zip(*rows)]
        if "item" in schema.names:  # SQLite's own text for a real would lose digits, or add some
            place = schema.names.index("item")
            columns[place] = [str(item) for item in columns[place]]
        yield pyarrow.record_batch(columns, schema=schema)


STATES = pyarrow.schema([("key", pyarrow.string()), ("state", pyarrow.binary())])


def count(batches: Iterator[pyarrow.RecordBatch], select: str) -> Iterator[pyarrow.RecordBatch]:
    """Yield a state for each key. The SELECT gives those of the table chunk."""
    with _database() as (path, connection):
        chunk = path.with_name("chunk.parquet")
        for first in batches:
            with pyarrow.parquet.ParquetWriter(
                chunk, first.schema, compression="none", use_dictionary=False, write_statistics=False
            ) as writer:
                writer.write_batch(first)
                size = first.nbytes
                while size < _CHUNK_BYTES and (batch := next(batches, None)) is not None:
                    writer.write_batch(batch)
                    size += batch.nbytes
            run_query("--db", str(path), f"INSERT INTO states {select}", f"chunk={chunk}")
        yield from _answer(path, connection, _MERGED, STATES)


def merge(
    batches: Iterator[pyarrow.RecordBatch], select: str = "SELECT * FROM merged", schema: pyarrow.Schema = STATES
) -> Iterator[pyarrow.RecordBatch]:
    """Merge the states of each key into the table merged, and yield the rows of a SELECT."""
    with _database() as (path, connection):
        connection.execute("BEGIN")
        for batch in batches:
            rows = zip(batch["key"].to_pylist(), batch["state"].to_pylist())
            connection.executemany("INSERT INTO states VALUES (?, ?)", rows)
        connection.execute("COMMIT")
        yield from _answer(path, connection, f"WITH merged AS ({_MERGED}) {select}", schema)
