#!/bin/sh
# Writes the synthetic Parquet files of this folder with DuckDB and ClickHouse. Run `make bench-peers` first.
set -eu
cd "$(dirname "$0")"
rm -f ./*.parquet

# run gives an engine the statements on standard input, each ended by a semicolon.
run() {
	node -e 'for (const sql of require("fs").readFileSync(0, "utf8").split(";")) if (sql.trim()) console.log(JSON.stringify(sql))' |
		node ../../../../../bench/peers/serve.cjs "$1" | { ! grep '^{"error"'; }
}

run DuckDB <<'SQL'
COPY (FROM (VALUES
  (true, (-128)::TINYINT, 4294967295::UINTEGER, 18446744073709551615::UBIGINT, -9223372036854775807, 0.1::FLOAT, 1e300, NULL::INT),
  (NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL),
  (false, 7, 0, 1, 5, -2.5, 'NaN'::DOUBLE, NULL)) t(yes, tiny, u32, u64, big, f32, f64, nothing)) TO 'duckdb-numbers.parquet';
COPY (FROM (VALUES
  (-0.05::DECIMAL(4,2), 123456789012.345::DECIMAL(18,3), '-1234567890123456789012345678.0123456789'::DECIMAL(38,10), 12::DECIMAL(20,0)),
  (12.5, NULL, 0, -1)) t(d4, d18, d38, whole)) TO 'duckdb-decimals.parquet';
COPY (FROM (VALUES
  (DATE '2024-02-29', TIME '14:05:00.25', TIMESTAMP_MS '2024-01-13 14:05:00.123', TIMESTAMP '1969-12-31 23:59:59.999999',
   TIMESTAMP_NS '2024-01-13 14:05:00.123456789', TIMESTAMPTZ '2024-01-13 14:05:00-07', INTERVAL '14 months 2 days 3.5 seconds'),
  ('0001-01-01', '24:00:00', NULL, 'infinity', NULL, NULL, NULL)) t(day, clock, ms, us, ns, utc, span)) TO 'duckdb-times.parquet';
COPY (FROM (VALUES
  ('007', '123e4567-e89b-12d3-a456-426614174000'::UUID, 'a\xFF\x00\x5C'::BLOB, 'b'::ENUM('a', 'b'), '{"a":1}'::JSON),
  ('', NULL, '', NULL, NULL), ('é"', NULL, NULL, 'a', NULL)) t(word, id, bytes, choice, doc)) TO 'duckdb-text.parquet';
COPY (FROM (VALUES
  ([1, NULL, 3], {'a': 1.50, 'b': ['x"'], 'c': true}, MAP {1: [DATE '2024-01-13'], 2: []}, [[{'n': 1}, NULL], [], NULL, [{'n': NULL}]]),
  ([], {'a': NULL, 'b': NULL, 'c': NULL}, MAP {}, [[]]),
  (NULL, NULL, NULL, NULL)) t(list, record, lookup, deep)) TO 'duckdb-nested.parquet';
COPY (SELECT 1 AS n, 'a' AS word LIMIT 0) TO 'duckdb-empty.parquet';
COPY (SELECT 2.5::DOUBLE AS n, 7 AS word) TO 'duckdb-retyped.parquet';
COPY (SELECT i * i - 50 AS n, (25 - i * 3)::INT AS small, i / 4 AS x, 'w' || i AS word, i % 3 = 0 AS yes FROM range(300) t(i))
  TO 'duckdb-v2.parquet' (PARQUET_VERSION v2, COMPRESSION zstd);
SQL

# The files named rows hold the same rows, in several row groups.
for codec in uncompressed snappy gzip zstd lz4 brotli; do
	echo "COPY (SELECT i // 1000 AS n, CASE WHEN i % 7 > 0 THEN 'w' || i % 5 END AS word, range(i % 3) AS list FROM range(4200) t(i))
		TO 'rows-duckdb-$codec.parquet' (COMPRESSION $codec, ROW_GROUP_SIZE 2048);"
done | run DuckDB

for codec in snappy gzip zstd lz4 brotli; do
	echo "INSERT INTO FUNCTION file('$PWD/rows-clickhouse-$codec.parquet')
		SELECT intDiv(number, 1000) AS n, if(number % 7 > 0, concat('w', toString(number % 5)), NULL) AS word, range(number % 3) AS list FROM numbers(4200)
		SETTINGS output_format_parquet_compression_method = '$codec', output_format_parquet_row_group_size = 2500,
			output_format_parquet_data_page_size = 4096, output_format_parquet_write_bloom_filter = 0;"
done | run ClickHouse

run ClickHouse <<SQL
INSERT INTO FUNCTION file('$PWD/clickhouse-types.parquet') SELECT
  true AS yes, toUInt64(9) AS u64, toDecimal256('-12345678901234567890123456789012345678901234567890.5', 2) AS d76,
  toDate32('1950-06-01') AS day, toDateTime64('2024-01-13 14:05:00.5', 9, 'UTC') AS ns, toLowCardinality('tea') AS word,
  unhex('61FF') AS broken, toFixedString('ab', 2) AS fixed, map('k', [1, 2]) AS lookup, CAST((1, NULL), 'Tuple(a Int8, b Nullable(String))') AS record
SETTINGS output_format_parquet_write_bloom_filter = 0;
SQL
