package describe

import (
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/core"
)

func describePipe(t *testing.T, input string) render.TableProfile {
	t.Helper()
	opened, err := files.Open(t.Context(), []string{"-"}, files.Options{}, strings.NewReader(input), io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	defer opened.Close()
	profiles, err := Tables(t.Context(), opened, 5)
	if err != nil {
		t.Fatal(err)
	}
	return profiles[0]
}

func TestAgainstBruteForce(t *testing.T) {
	const rows = 40_000
	r := rand.New(rand.NewPCG(1, 2))
	zipf := rand.NewZipf(r, 1.05, 1, 1e6)
	columns := []struct {
		name, wantType string
		wantListed     int
		value          func(row int) core.Item
	}{
		{"unique", "INTEGER", 0, func(row int) core.Item { return core.Int(int64(row)) }},
		{"skewed", "TEXT", 5, func(int) core.Item { return core.Text(fmt.Sprint("k", zipf.Uint64())) }},
		{"late_text", "TEXT", 2, func(row int) core.Item { return core.Text([]string{"1", "x"}[row/(rows-1)]) }},
		{"sparse", "INTEGER", 2, func(int) core.Item {
			return []core.Item{{}, {}, core.Int(7), core.Int(8)}[r.IntN(4)]
		}},
		{"late_key", "INTEGER", 1, func(row int) core.Item { return []core.Item{{}, core.Int(3)}[row/(rows-9)] }},
	}
	counts := make([]map[core.Item]int64, len(columns))
	for i := range counts {
		counts[i] = map[core.Item]int64{}
	}
	var input strings.Builder
	for row := range rows {
		var members []string
		for i, c := range columns {
			value := c.value(row)
			counts[i][value]++
			if value.Kind() != core.KindNull {
				// The 1 of late_text is a number until the last row.
				members = append(members, fmt.Sprintf("%q:%s",
					c.name, strings.ReplaceAll(string(value.AppendJSON(nil)), `"1"`, "1")))
			}
		}
		fmt.Fprintf(&input, "{%s}\n", strings.Join(members, ","))
	}

	profile := describePipe(t, input.String())
	if profile.Rows != rows || len(profile.Columns) != len(columns) {
		t.Fatalf("got %d rows and %d columns", profile.Rows, len(profile.Columns))
	}
	for i, got := range profile.Columns {
		want, unlisted := columns[i], counts[i]
		if got.Name != want.name || got.Type != want.wantType || got.Nulls != unlisted[core.Item{}] ||
			len(got.Values) != want.wantListed {
			t.Errorf("%s: got %+v", want.name, got)
		}
		delete(unlisted, core.Item{})
		for _, v := range got.Values {
			if n := unlisted[v.Item]; n < v.Low.Int() || n > v.High.Int() {
				t.Errorf("%s: %s has %d rows, not %v..%v", want.name, v.Item, n, v.Low, v.High)
			}
			delete(unlisted, v.Item)
		}
		for item, n := range unlisted {
			if n > got.UnlistedHigh {
				t.Errorf("%s: %s is not listed, but has %d rows, over %d", want.name, item, n, got.UnlistedHigh)
			}
		}
	}
}

func TestLongValuesStayApart(t *testing.T) {
	long := strings.Repeat("語", core.MaxItemBytes/3+1)
	values := describePipe(t, fmt.Sprintf("v,n\n%[1]sa,1\n%[1]sb,2\n%[1]sa,3\n", long)).Columns[0].Values
	if len(values) != 2 || values[0].Count.Int() != 2 || len(values[0].Item.Text()) > longestValue {
		t.Errorf("got %.200v", values)
	}
}
