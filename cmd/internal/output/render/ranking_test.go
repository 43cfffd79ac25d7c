package render

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"regexp"
	"strings"
	"testing"

	"github.com/rivo/uniseg"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

func exactRow(item core.Item, count int64) udf.Row {
	n := core.Integer(count)
	return udf.Row{Item: item, Count: n, Low: n, High: n}
}

func prefixRow(item string, count, residual int64) udf.Row {
	row := exactRow(core.Text(item), count)
	row.Residual = core.Int(residual)
	return row
}

func rankingLines(t *testing.T, rows []udf.Row, width int) []string {
	t.Helper()
	var out strings.Builder
	if err := Rankings(&out, []Ranking{{Rows: rows}}, width); err != nil {
		t.Fatal(err)
	}
	return strings.Split(strings.TrimSuffix(out.String(), "\n"), "\n")
}

func TestBar(t *testing.T) {
	for _, c := range []struct {
		low, high float64
		want      string
	}{
		{100, 100, "██████████"}, {25, 25, "██▌"}, {0.01, 0.01, "▏"}, {0, 0, ""}, {-9, -1, ""},
		{30, 70, "███░░░░"}, {35, 61, "███░░░░"}, {99.99, 100, "█████████░"}, {-50, 1, "░"},
	} {
		if got := bar(c.low, c.high, 100, 10); got != c.want {
			t.Errorf("%v..%v: got %q, want %q", c.low, c.high, got, c.want)
		}
	}
}

func TestPrefixTree(t *testing.T) {
	for want, rows := range map[string][]udf.Row{
		"*|├ /a/*|│ ├ /a/b|│ └ /a/*|├ /ab|├ /a|└ *.js": {
			prefixRow("*", 99, 9), prefixRow("/a/*", 50, 9), prefixRow("/ab", 20, 20), prefixRow("/a/b", 19, 19),
			prefixRow("/a", 9, 9), prefixRow("/a/*", 9, 9), prefixRow("*.js", 9, 9)},
		"*.org|├ *.a.org|│ └ w.a.org|└ a.org|borg": {
			prefixRow("*.org", 99, 9), prefixRow("*.a.org", 50, 9), prefixRow("w.a.org", 41, 41), prefixRow("a.org",
				9, 9), prefixRow("borg", 9, 9)},
		"0.0.0.0/0|└ 0.0.0.0/8|::/0|└ ::1/128": {
			prefixRow("0.0.0.0/0", 99, 9), prefixRow("::/0", 95, 9), prefixRow("0.0.0.0/8", 90, 90),
			prefixRow("::1/128", 86, 86)},
		"10.0.0.0/8|10.1.0.0/16": {exactRow(core.Text("10.0.0.0/8"), 9), exactRow(core.Text("10.1.0.0/16"), 5)},
	} {
		var got []string
		for _, node := range prefixTree(rows) {
			got = append(got, node.branch+rows[node.row].Item.Text())
		}
		if strings.Join(got, "|") != want {
			t.Errorf("got %q, want %s", got, want)
		}
	}
}

func TestParentIsLongestCoveringPrefix(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var prefixes []netip.Prefix
	var rows []udf.Row
	for seen := map[netip.Prefix]bool{}; len(rows) < 300; {
		p := netip.PrefixFrom(netip.AddrFrom4([4]byte{byte(r.IntN(4)), byte(r.IntN(4)), 0, byte(r.IntN(256))}),
			7+r.IntN(26)).Masked()
		if !seen[p] {
			seen[p] = true
			prefixes, rows = append(prefixes, p), append(rows, prefixRow(p.String(), 2, 1))
		}
	}
	for i, got := range Parents(rows) {
		want := NoParent
		for j, p := range prefixes {
			covers := p.Bits() < prefixes[i].Bits() && p.Contains(prefixes[i].Addr())
			if covers && (want == NoParent || p.Bits() > prefixes[want].Bits()) {
				want = j
			}
		}
		if got != want {
			t.Errorf("%s is under row %d, want %d", prefixes[i], got, want)
		}
	}
}

func TestRankingsFitAndStayApart(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	pieces := []string{"/a", "語", "e\u0301", "👩\u200d💻", "\x1b", "…", "#1"}
	line := regexp.MustCompile(`^ *\d+  (.*?) +7 +5\.\.9`)
	for range 60 {
		// Long items that differ in a few places are the hardest to keep apart.
		base := make([]string, 5+r.IntN(80))
		for i := range base {
			base[i] = pieces[r.IntN(len(pieces))]
		}
		var rows []udf.Row
		for seen := map[string]bool{}; len(rows) < 30; {
			base[r.IntN(len(base))] = pieces[r.IntN(len(pieces))]
			if text := strings.Join(base, ""); !seen[text] {
				seen[text] = true
				rows = append(rows, udf.Row{
					Item: core.Text(text), Count: core.Integer(7), Low: core.Integer(5), High: core.Integer(9),
					Certain: core.Int(1), Rate: core.Real(0.5),
				})
			}
		}
		width, shown := 33+r.IntN(100), map[string]bool{}
		for i, text := range rankingLines(t, rows, width) {
			if uniseg.StringWidth(text) > width {
				t.Fatalf("%q is wider than %d", text, width)
			}
			if i >= 2 {
				shown[line.FindStringSubmatch(text)[1]] = true
			}
		}
		if len(shown) != len(rows) {
			t.Fatalf("%d items look like %d at width %d", len(rows), len(shown), width)
		}
		for i, text := range rankingLines(t, rows, 0)[2:] {
			if !strings.Contains(text, Escape(rows[i].Item.Text())) {
				t.Fatalf("%q lacks some of its item", text)
			}
		}
	}
}

func TestShortenedItemsShowTheirDifference(t *testing.T) {
	const url = "/api/v2/customers/accounts/%s/settings/notifications/email"
	a, b := fmt.Sprintf(url, "1234"), fmt.Sprintf(url, "9876")
	short := shortenApart(map[string]int{a: 24, b: 24})
	if !strings.Contains(short[a], "/1234/") || !strings.Contains(short[b], "/9876/") {
		t.Errorf("got %q", short)
	}
}

func TestItemsThatLookAlike(t *testing.T) {
	want := map[core.Item]string{
		core.Text("Ann Lee"): "Ann Lee", core.Text("Ann\u00a0Lee"): `'Ann\u00a0Lee'`,
		core.Text(`Ann\u00a0Lee`): `'Ann\\u00a0Lee'`,
		core.Text("Ann Lee "):     "'Ann Lee '", core.Text("'Ann Lee '"): `'\'Ann Lee \''`, core.Text(""): "''",
		core.Int(1): "1", core.Text("1"): "'1'", core.Text("é"): "'é'", core.Text("e\u0301"): `'e\u0301'`,
		core.Blob([]byte("/caf\xe9")): `/caf\xe9`, core.Blob(make([]byte, 20)): "x'" + strings.Repeat("00", 20) + "'",
	}
	var items []core.Item
	for item := range want {
		items = append(items, item)
	}
	for item, got := range itemLabels(items) {
		if got != want[item] {
			t.Errorf("%s: got %s, want %s", item.Quoted(), got, want[item])
		}
	}
}

func TestEveryGroupOfALongResultIsUnfolded(t *testing.T) {
	const groups = 2*pageRows + 1
	var cells []core.Item
	for i := range groups {
		cells = append(cells, core.Int(int64(i)), core.Text(exactResult))
	}
	var out strings.Builder
	if err := NewPrinter(&out, Table).Print(named("g", "r"), rowsOf(2, cells)); err != nil {
		t.Fatal(err)
	}
	blocks := strings.Split(out.String(), "\n\n")
	if len(blocks) != groups {
		t.Fatalf("got %d groups, want %d", len(blocks), groups)
	}
	for i, block := range blocks {
		if !strings.HasPrefix(block, fmt.Sprintf("g = %d\n  r\n", i)) || !strings.Contains(block, "█") {
			t.Fatalf("group %d is\n%s", i, block)
		}
	}
}
