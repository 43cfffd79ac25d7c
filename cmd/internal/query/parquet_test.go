package query

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/query/executor"
)

func parquetOf[Row any](t *testing.T, rows []Row, options ...parquet.WriterOption) []byte {
	var out bytes.Buffer
	w := parquet.NewGenericWriter[Row](&out, options...)
	for some := range slices.Chunk(rows, 10) { // it ends a page, or gives up a dictionary, only between calls
		if _, err := w.Write(some); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

// A mixedRow is one of mixedRows.
type mixedRow struct {
	G  *int64   `parquet:"g,optional,dict"`
	I  *int64   `parquet:"i,optional,dict"`
	N  *int64   `parquet:"n,optional"`
	R  *float64 `parquet:"r,optional,dict"`
	S  *string  `parquet:"s,optional,dict"`
	U  *string  `parquet:"u,optional,dict"`
	At *string  `parquet:"at,optional,dict"`
}

func optional[T any](t *testing.T, text string, parse func(string) (T, error)) *T {
	if text == "" {
		return nil
	}
	value, err := parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return &value
}

// sortedMixedRows orders each quarter of the rows by another column, so that statistics rule out row groups.
func sortedMixedRows(t *testing.T) (rows []mixedRow) {
	records, err := csv.NewReader(strings.NewReader(mixedRows(rand.New(rand.NewPCG(1, 1)), 800))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	records = records[1:]
	for quarter, column := range []int{0, 3, 4, 6} {
		slices.SortStableFunc(records[200*quarter:][:200], func(a, b []string) int {
			return strings.Compare(a[column], b[column])
		})
	}
	integer := func(text string) (int64, error) { return strconv.ParseInt(text, 10, 64) }
	float := func(text string) (float64, error) { return strconv.ParseFloat(text, 64) }
	text := func(text string) (string, error) { return text, nil }
	for _, r := range records {
		rows = append(rows, mixedRow{
			optional(t, r[0], integer), optional(t, r[1], integer), optional(t, r[2], integer),
			optional(t, r[3], float), optional(t, r[4], text), optional(t, r[5], text), optional(t, r[6], text),
		})
	}
	return rows
}

func TestGeneratedStatementsOverParquetGiveTheAnswersOfAStoredTable(t *testing.T) {
	rows := sortedMixedRows(t)
	var paths []string
	for _, options := range [][]parquet.WriterOption{
		{parquet.MaxRowsPerRowGroup(300)},
		{parquet.MaxRowsPerRowGroup(30), parquet.DataPageVersion(1)},
		{parquet.MaxRowsPerRowGroup(500), parquet.PageBufferSize(300), parquet.DictionaryMaxBytes(200)},
	} {
		paths = append(paths, writeFile(t, "t.parquet", string(parquetOf(t, rows, options...))))
	}
	database := writeFile(t, "stored.db", "")
	const store = "CREATE TABLE t(g INTEGER, i INTEGER, n INTEGER, r REAL, s TEXT, u TEXT, at TEXT); " +
		"INSERT INTO t SELECT * FROM f"
	csvPath := writeFile(t, "f.csv", csvOf(rows))
	if _, _, err := run(t, Request{SQL: store, Files: []string{csvPath}, Database: database}); err != nil {
		t.Fatal(err)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for seed := range *statementCount / 2 {
		random := rand.New(rand.NewPCG(uint64(seed), 3))
		form := []string{"$statement", "SELECT count(*), sum(n) FROM t WHERE $test"}[seed%5/3]
		sql := statementGrammar.expand(random, form, []int{-2, 4}[seed%5/4])
		runtime.GOMAXPROCS([]int{2, 1, 5, 8}[seed%4])
		budget := executor.DefaultBudget
		if seed%7 == 0 {
			budget = 20 << 10
		}
		overFile := Request{SQL: strings.ReplaceAll(sql, "temp_or_main", "temp"), Files: paths[seed%3:][:1]}
		got, _ := answer(t, overFile, budget)
		want, _ := answer(t, Request{SQL: strings.ReplaceAll(sql, "temp_or_main", "main"), Database: database}, budget)
		failAlike := strings.HasPrefix(got, "error: ") && firstClause(got) == firstClause(want)
		if got != want && !failAlike {
			t.Fatalf("seed %d: %s\nover the file gives\n%.300s\nand over the stored table\n%.300s",
				seed, sql, from(got, want), from(want, got))
		}
	}
}

func csvOf(rows []mixedRow) string {
	var text strings.Builder
	w := csv.NewWriter(&text)
	_ = w.Write([]string{"g", "i", "n", "r", "s", "u", "at"})
	for _, r := range rows {
		_ = w.Write([]string{field(r.G), field(r.I), field(r.N), field(r.R), field(r.S), field(r.U), field(r.At)})
	}
	w.Flush()
	return text.String()
}

func field[T any](value *T) string {
	if value == nil {
		return ""
	}
	return fmt.Sprint(*value)
}

type orderedRow struct {
	N        int64     `parquet:"n"`
	Unsigned uint32    `parquet:"unsigned"`
	Real     float64   `parquet:"real"`
	Day      int32     `parquet:"day,date"`
	At       time.Time `parquet:"at,timestamp(millisecond)"`
	Word     string    `parquet:"word,dict"`
	Late     *int64    `parquet:"late,optional"`
	Early    *int64    `parquet:"early,optional"`
	Payload  int64     `parquet:"payload"`
}

// orderedRows makes two row groups of 10 rows. Every column but early is greater in the second.
func orderedRows() []orderedRow {
	rows := make([]orderedRow, 20)
	for i := range rows {
		n := int64(i)
		rows[i] = orderedRow{
			N: n, Unsigned: 1<<31 - 5 + uint32(i), Real: float64(i) / 2, Day: 19_723 + int32(i),
			At: time.Date(2024, 1, 1, i, 0, 0, 0, time.UTC), Word: fmt.Sprintf("w%02d", i), Early: &n, Payload: 1,
		}
		if i >= 10 {
			rows[i].Late, rows[i].Early = &n, nil
		}
	}
	rows[3].Real = math.NaN()
	return rows
}

// The first row group is damaged, so a statement has an answer only if it skips that.
func TestRowGroupsAreSkippedOnlyWhereNoRowCanPass(t *testing.T) {
	content := parquetOf(t, orderedRows(), parquet.MaxRowsPerRowGroup(10))
	written, err := parquet.OpenFile(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		t.Fatal(err)
	}
	payload := written.Metadata().RowGroups[0].Columns[8].MetaData
	copy(content[payload.DataPageOffset:], "\xff\xff\xff\xff")
	path := writeFile(t, "t.parquet", string(content))

	const isRead = -1
	for _, c := range []struct {
		filter  string
		options input.Options
		want    int
	}{
		{filter: "n > 9", want: 10},
		{filter: "n >= 9", want: isRead},
		{filter: "9.5 < n AND (word LIKE '%1' AND payload)", want: 1},
		{filter: "10 > n", want: isRead},
		{filter: "n < 0", want: 0},
		{filter: "n <= 0", want: isRead},
		{filter: "n = 3 + 9", want: 1},
		{filter: "n IN (-1, 10, 12)", want: 2},
		{filter: "n IN (5, 12)", want: isRead},
		{filter: "n NOT IN (12)", want: isRead},
		{filter: "n BETWEEN 10 AND 12", want: 3},
		{filter: "n NOT BETWEEN 10 AND 12", want: isRead},
		{filter: "n = 12 OR word = 'w01'", want: isRead},
		{filter: "n = '5'", want: isRead},
		{filter: "n > 9", options: input.Options{AllText: true}, want: isRead},
		{filter: "unsigned >= 2147483653", want: 10},
		{filter: "unsigned = 2147483649", want: isRead},
		{filter: "real > 4.5", want: 10},
		{filter: "real IS NULL", want: isRead},
		{filter: "day > '2024-01-10'", want: 10},
		{filter: "day >= '2024-01-10'", want: isRead},
		{filter: "at >= '2024-01-01 09:30'", want: 10},
		{filter: "at >= '2024-01-01 09:00'", want: isRead},
		{filter: "word = 'w15'", want: 1},
		{filter: "word = 'W05' COLLATE NOCASE", want: isRead},
		{filter: "word = 'w15'", options: input.Options{Trim: true}, want: isRead},
		{filter: "word = 'w15'", options: input.Options{NFC: true}, want: isRead},
		{filter: "late IS NOT NULL", want: 10},
		{filter: "late < 12", want: 2},
		{filter: "early IS NULL", want: 10},
		{filter: "early IS NULL", options: input.Options{Nulls: []string{"3"}}, want: isRead},
		{filter: "n BETWEEN 10 AND 11 AND n <> 11", options: input.Options{SkipLines: []int{11}}, want: 0},
	} {
		request := Request{
			SQL:   "SELECT count(payload) AS c FROM t WHERE " + c.filter,
			Files: []string{path}, FileOptions: files.Options{Options: c.options},
		}
		got, _ := answer(t, request, executor.DefaultBudget)
		want := `row group 1: column "payload": the Parquet data is damaged`
		if c.want != isRead {
			want, _ = answer(t, Request{SQL: fmt.Sprint("SELECT ", c.want, " AS c")}, executor.DefaultBudget)
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s with %+v: got %s; want %s", c.filter, c.options, got, want)
		}
	}
}

type wordRow struct {
	N    int64  `parquet:"n"`
	Word string `parquet:"word,dict"`
}

func wordFile(t *testing.T, words ...string) string {
	var rows []wordRow
	for i, word := range words {
		rows = append(rows, slices.Repeat([]wordRow{{int64(i), word}}, 200)...)
	}
	return "t=" + writeFile(t, "t.parquet", string(parquetOf(t, rows, parquet.MaxRowsPerRowGroup(400))))
}

func TestWhatSkippingAndDictionariesMustKeep(t *testing.T) {
	for _, c := range []struct {
		name, sql  string
		files      []string
		want, note string
	}{
		{
			name: "a type that only skipped rows decide", sql: "SELECT typeof(max(word)) FROM t WHERE n = 7",
			files: []string{"t=" + writeFile(t, "a.csv", "n,word\n7,1\n"), wordFile(t, "a", "b")}, want: "text",
		},
		{
			name: "a value that its escapes move out of bounds", sql: "SELECT count(*) FROM t WHERE word < 'az'",
			files: []string{wordFile(t, "az", "a\xff")}, want: "200", note: "not UTF-8",
		},
		{
			name: "a note on a time that no row has", sql: "SELECT count(*) FROM t WHERE at > '2024-01-01T09:00:00Z'",
			files: []string{writeFile(t, "t.parquet", string(parquetOf(t, orderedRows())))},
			want:  "0", note: "2024-01-01 00:00:00",
		},
		{
			name: "a note on spaces", sql: "SELECT count(word) FROM t WHERE n > 1",
			files: []string{wordFile(t, "a", "b", "c", "d", "e", "f ")}, want: "800",
			note: `:1001: column "word" has spaces`,
		},
		{
			name: "a note on accents", sql: "SELECT count(word) FROM t",
			files: []string{wordFile(t, "a", "é", "c", "e\u0301")}, want: "800",
			note: `:601: column "word" has "e\u0301"`,
		},
	} {
		got, notes, err := run(t, Request{SQL: c.sql, Files: c.files})
		if err != nil || !strings.Contains(got, c.want) || !strings.Contains(notes, c.note) {
			t.Errorf("%s: got %q, %q, %v; want %q, %q", c.name, got, notes, err, c.want, c.note)
		}
	}
}
