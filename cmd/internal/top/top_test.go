package top

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/cmd/internal/files/filestest"
	"github.com/freqsql/freqsql/cmd/internal/output/render"
)

func runTop(t *testing.T, r Request) (stdout, stderr string) {
	t.Helper()
	var out, notes strings.Builder
	r.Stdout, r.Stderr = &out, &notes
	r.Format, r.K = cmp.Or(r.Format, render.RawCSV), cmp.Or(r.K, 10)
	if err := Run(t.Context(), r); err != nil {
		t.Fatal(err)
	}
	return out.String(), notes.String()
}

// columnsOf returns some columns of each row of CSV.
func columnsOf(t *testing.T, text string, names ...string) (rows []string) {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		var cells []string
		for _, name := range names {
			cells = append(cells, record[slices.Index(records[0], name)])
		}
		rows = append(rows, strings.Join(cells, " "))
	}
	return rows
}

// The keys are flat, and far more than the budget has room for.
func TestAFileIsRankedExactly(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 7))
	var content strings.Builder
	content.WriteString("key,g,w,at\n")
	type sums struct{ rows, weight, delta int }
	byKey := map[[2]int]sums{}
	for range 30_000 {
		key, g, w, isNew := random.IntN(5000), random.IntN(2), random.IntN(100)-10, random.IntN(2)
		fmt.Fprintf(&content, "%d,%d,%d,2024-01-01T0%d:30:00+02:00\n", key, g, w, 2+isNew)
		s := byKey[[2]int{g, key}]
		byKey[[2]int{g, key}] = sums{s.rows + 1, s.weight + w, s.delta + 2*isNew - 1}
	}
	filestest.Folder{"t.csv": content.String()}.Create(t)
	for _, c := range []struct {
		request Request
		column  string
		values  []func(sums) int
	}{
		{Request{}, "count", []func(sums) int{func(s sums) int { return s.rows }}},
		{Request{Weight: "w"}, "count", []func(sums) int{func(s sums) int { return s.weight }}},
		{
			Request{Changes: true, Since: "2024-01-01 01:00", Until: "2024-01-01 02:00"}, "delta",
			[]func(sums) int{func(s sums) int { return s.delta }, func(s sums) int { return -s.delta }},
		},
	} {
		var want []string
		for g := range 2 {
			for direction, value := range c.values {
				keys := slices.DeleteFunc(
					slices.Collect(maps.Keys(byKey)),
					func(key [2]int) bool { return key[0] != g },
				)
				slices.SortFunc(
					keys,
					func(a, b [2]int) int { return cmp.Or(value(byKey[b])-value(byKey[a]), a[1]-b[1]) },
				)
				for _, key := range keys[:10] {
					want = append(
						want,
						fmt.Sprintf("%d %d %d %[3]d %[3]d 1", g, key[1], value(byKey[key])*(1-2*direction)),
					)
				}
			}
		}
		r := c.request
		r.Key, r.GroupBy, r.Files, r.Budget = "key", "g", []string{"t.csv"}, 100_000
		out, notes := runTop(t, r)
		got := columnsOf(t, out, "group_key", "item", c.column, "low", "high", "certain")
		if !slices.Equal(got, want) || notes != "" {
			t.Errorf("%+v: got %q, %q\nwant %q", c.request, got, notes, want)
		}
	}
}

func TestAPipeHasBoundsPastItsBudget(t *testing.T) {
	var content strings.Builder
	for i := range 200_000 {
		fmt.Fprintln(&content, "line", i%50_000)
	}
	for budget, want := range map[int]string{0: "the counts are exact\n", 100_000: "estimates within low..high\n"} {
		out, _ := runTop(t, Request{Stdin: strings.NewReader(content.String()), Budget: budget, Format: render.Table})
		if !strings.HasSuffix(out, want) || !strings.Contains(out, "200000 rows counted") {
			t.Errorf("with a budget of %d: got\n%s", budget, out)
		}
	}
}

func TestLinesAreCountedByteForByte(t *testing.T) {
	out, notes := runTop(
		t,
		Request{Stdin: strings.NewReader("\ufeffa\na\r\n\n\n a\n\xff\x00\na\na"), Format: render.JSON},
	)
	var rows []struct {
		Item  json.RawMessage
		Count int
	}
	if err := json.Unmarshal([]byte(out), &rows); err != nil {
		t.Fatal(err)
	}
	var got strings.Builder
	for _, row := range rows {
		fmt.Fprintf(&got, "%s=%d ", row.Item, row.Count)
	}
	if want := "\"\"=2 \"a\"=2 \" a\"=1 \"a\\u000d\"=1 \"\ufeffa\"=1 {\"hex\":\"ff00\"}=1 "; got.String() != want ||
		notes != "" {
		t.Errorf("got %s, %q; want %s", got.String(), notes, want)
	}
}
