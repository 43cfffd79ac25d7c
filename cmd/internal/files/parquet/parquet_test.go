package parquet_test

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/files/filestest"
	"github.com/freqsql/freqsql/core"
)

const parquetFolder = "testdata/"

func parquetFixture(t *testing.T, name string) string {
	content, err := os.ReadFile(parquetFolder + name + ".parquet")
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func TestParquetValues(t *testing.T) {
	var v2 strings.Builder
	for i := range 300 {
		fmt.Fprintf(&v2, ` | %d %d %v "w%d" %d`,
			i*i-50, 25-i*3, string(core.Real(float64(i)/4).AppendJSON(nil)), i, 1-min(i%3, 1))
	}
	for _, c := range []struct {
		files      string
		flags      string
		want, note string
	}{
		{files: "duckdb-numbers",
			want: `[{yes INTEGER} {tiny INTEGER} {u32 INTEGER} {u64 TEXT} {big INTEGER} {f32 REAL} {f64 REAL} ` +
				`{nothing INTEGER}]` +
				` | 1 -128 4294967295 "18446744073709551615" -9223372036854775807 0.1 1e+300 null ` +
				`| null null null null null null null null | 0 7 0 "1" 5 -2.5 null null`},
		{files: "duckdb-decimals", note: `column "d38" is text because`,
			want: `[{d4 REAL} {d18 REAL} {d38 TEXT} {whole INTEGER}]` +
				` | -0.05 123456789012.345 "-1234567890123456789012345678.0123456789" 12 ` +
				`| 12.5 null "0.0000000000" -1`},
		{files: "duckdb-times", want: `[{day TEXT} {clock TEXT} {ms TEXT} {us TEXT} {ns TEXT} {utc TEXT} {span TEXT}]` +
			` | "2024-02-29" "14:05:00.25" "2024-01-13 14:05:00.123" "1969-12-31 23:59:59.999999" "2024-01-13 ` +
			`14:05:00.123456789" "2024-01-13 21:05:00+00:00" "P14M2DT3.5S"` +
			` | "0001-01-01" "24:00:00" null "infinity" null null null`},
		{files: "duckdb-text", want: `[{word TEXT} {id TEXT} {bytes TEXT} {choice TEXT} {doc TEXT}]` +
			` | "007" "123e4567-e89b-12d3-a456-426614174000" "a\\xFF\\x00\\x5C" "b" "{\"a\":1}" ` +
			`| "" null "" null null | "é\"" null null "a" null`},
		{files: "duckdb-nested", want: `[{list TEXT} {record TEXT} {lookup TEXT} {deep TEXT}]` + fmt.Sprintf(
			" | %q %q %q %q | %q %q %q %q | null null null null",
			`[1,null,3]`, `{"a":1.50,"b":["x\""],"c":true}`, `{"1":["2024-01-13"],"2":[]}`,
			`[[{"n":1},null],[],null,[{"n":null}]]`,
			`[]`, `{"a":null,"b":null,"c":null}`, `{}`, `[[]]`)},
		{files: "duckdb-v2", want: `[{n INTEGER} {small INTEGER} {x REAL} {word TEXT} {yes INTEGER}]` + v2.String()},
		{files: "clickhouse-types", note: `column "broken" has values that are not UTF-8`,
			want: `[{yes INTEGER} {u64 INTEGER} {d76 TEXT} {day TEXT} {ns TEXT} {word TEXT} {broken TEXT} {fixed ` +
				`TEXT} {lookup TEXT} {record TEXT}]` +
				` | 1 9 "-12345678901234567890123456789012345678901234567890.50" "1950-06-01" "2024-01-13 ` +
				`14:05:00.5+00:00" "tea" "a\\xFF" "ab" "{\"k\":[1,2]}" "{\"a\":1,\"b\":null}"`},
		{files: "duckdb-empty", want: `[{n INTEGER} {word TEXT}]`},
		{files: "duckdb-empty duckdb-retyped", want: `[{n REAL} {word INTEGER}] | 2.5 7`},
		{files: "duckdb-retyped", flags: "--text n --null 7", want: `[{n TEXT} {word INTEGER}] | "2.5" null`},
		{files: "duckdb-decimals", flags: "--all-text --skip-line 1",
			want: `[{d4 TEXT} {d18 TEXT} {d38 TEXT} {whole TEXT}] | "12.50" null "0.0000000000" "-1"`},
	} {
		args := c.flags
		for name := range strings.FieldsSeq(c.files) {
			args += " t=" + parquetFolder + name + ".parquet"
		}
		got, notes, err := filestest.ReadFiles(t, args, "")
		if err != nil || got != c.want || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%s: %v\n got %.900s\nwant %.900s\nnotes: %s", c.files, err, got, c.want, notes)
		}
	}
}

func TestParquetCodecsAndPipes(t *testing.T) {
	const columns = "[{n INTEGER} {word TEXT} {list TEXT}]"
	var rows strings.Builder
	for i := range 4200 {
		word := "null"
		if i%7 > 0 {
			word = fmt.Sprintf(`"w%d"`, i%5)
		}
		fmt.Fprintf(&rows, " | %d %s %q", i/1000, word, [...]string{"[]", "[0]", "[0,1]"}[i%3])
	}
	// The pattern matches six files of DuckDB's and five of ClickHouse's.
	got, _, err := filestest.ReadFiles(t, "t=- t="+parquetFolder+"rows-*.parquet",
		parquetFixture(t, "rows-duckdb-zstd"))
	if want := columns + strings.Repeat(rows.String(), 1+6+5); err != nil || got != want {
		t.Errorf("got %d bytes, %.200s, %v; want %d", len(got), got, err, len(want))
	}
}

func TestParquetBesideCSV(t *testing.T) {
	got, _, err := filestest.ReadFiles(t, "t="+parquetFolder+"duckdb-retyped.parquet t=-", "word,n\nx,1\n")
	if want := `[{n REAL} {word TEXT}] | 2.5 "7" | 1.0 "x"`; err != nil || got != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
}

func TestParquetErrors(t *testing.T) {
	whole := parquetFixture(t, "duckdb-text")
	for _, c := range []struct{ input, content, want string }{
		{"", whole[:len(whole)-1], "standard input: the Parquet file is cut short"},
		{"", whole[:len(whole)-8] + "\xff\xff\xff\x7fPAR1", "longer than the file"},
		{"", whole[:len(whole)-4] + "PARE", "encrypted"},
		{"parquet", "name,price\ntea,2\n", "this is not a Parquet file"},
		{"csv", whole, "this is a Parquet file"},
	} {
		if _, _, err := filestest.ReadFiles(t, "--input="+c.input+" -", c.content); err == nil ||
			!strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v; want %s", err, c.want)
		}
	}
}

func TestParquetReadsOnlyColumnsInUse(t *testing.T) {
	content := []byte(parquetFixture(t, "rows-duckdb-snappy"))
	copy(content[5:], "\xff\xff\xff\xff\xff\xff\xff\xff") // the first page of the first column
	path := filepath.Join(t.TempDir(), "t.parquet")
	if err := os.WriteFile(path, content, 0o644); err != nil {
		t.Fatal(err)
	}
	opened, err := files.Open(t.Context(), []string{path}, files.Options{}, nil, io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	defer opened.Close()
	opened.Tables[0].Use(func(column int) bool { return column > 0 })
	if err := opened.Settle(t.Context()); err != nil {
		t.Fatal(err)
	}
	const want = `row group 1: column "n": the Parquet data is damaged`
	if err := opened.SettleEveryColumn(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v; want %s", err, want)
	}
}
