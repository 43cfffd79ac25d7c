package cell_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/cmd/internal/files/filestest"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

func TestBadRows(t *testing.T) {
	const (
		skip, pad = "--bad-rows skip t.csv", "--bad-rows pad t.csv"
		both      = `[{u TEXT} {n INTEGER}] | "/a" 1 | "/c" 3`
	)
	around := func(bad string) string { return "u,n\n/a,1\n" + bad + "\n\"/c\",3\n" }
	for name, c := range map[string]struct{ args, content, want, note string }{
		"short": {skip, around("/b"), both,
			"t.csv:3: left out 1 bad row (line 3); " +
				"on this line, wrong number of fields: this row has 1 and the header has 2\n"},
		"many": {skip, around(strings.Repeat("/b,1,2\n", 7)), both,
			"left out 7 bad rows (lines 3, 4, 5, 6, 7, ...)"},
		"semicolon in the value": {skip, around(`"a"; b,1`), both, `"; b,1" follows a closing quote` + "\n"},
		"never closed": {skip, "u,n\n/a,1\n\"/b,2\n/c,3\n", both,
			"(line 3); on this line, a quote is never closed"},
		"closed by a later row": {pad, "u,n\n\"/b,2\n/a,1\n/c,3\n/d,4\",5,6\n", both, "2 bad rows (lines 2, 5)"},
		"long row of two lines": {skip, around("\"x\ny\",1,2"), both, "1 bad row (lines 3-4)"},
		"bad byte in two lines": {skip, around("\"x\xe9\ny\",1"), both, "1 bad row (lines 3-4)"},
		"second header":         {skip, around("u,n"), both, "repeats the header"},
		"after a total": {"--skip-total " + skip, around("") + "Total,4\nx\ny\n", both,
			"2 bad rows (lines 6, 7)"},
		"no header": {"--no-header " + skip, "\xe9,1\nx,2\n", `[{column1 TEXT} {column2 INTEGER}] | "x" 2`,
			"1 bad row (line 1)"},
		"pad": {pad, around("/b"), `[{u TEXT} {n INTEGER}] | "/a" 1 | "/b" null | "/c" 3`,
			"filled 1 short row with NULL (line 3)"},
		"skip-line, quote":     {"--skip-line 3 t.csv", around(`"/b,1`), both, ""},
		"skip-line, not UTF-8": {"--skip-line t.csv:3 t.csv", around("\xe9,1"), both, ""},
		"skip-line, NUL":       {"--skip-line 3,4 t.csv", around("\x00,1\n\x00"), both, ""},
		"skip-line, two lines": {"--skip-line 3 t.csv", around("\"x\ny\",1"), both, ""},
		"skip-line, JSON":      {"--skip-line 1 t.jsonl", "\xe9\n{\"a\":1}\n", `[{a INTEGER}] | 1`, ""},
		"skip-line, log":       {"--skip-line 1,2 t.log", "a\x00b\n\xe9\nc\n", `[{line TEXT}] | "c"`, ""},
		"half-written JSON": {"--bad-rows skip t.jsonl", `{"a":1}` + "\n" + `{"ghost":1,"a":`, `[{a INTEGER}] | 1`,
			"1 bad row (line 2)"},
		"key of a bad row": {"--bad-rows pad t.jsonl", `{"b":1,"a"` + "\n" + `{"a":1,"b":2}`,
			`[{a INTEGER} {b INTEGER}] | 1 2`, "1 bad row (line 1)"},
		"NUL within a log line": {"--bad-rows skip t.log", "a\x00b\nc\n", `[{line TEXT}] | "c"`, "1 bad row (line 1)"},
		"NULs before a log line": {"t.log", "GET /a\n\x00\x00GET /a\n\x00", `[{line TEXT}] | "GET /a" | "GET /a"`,
			"NUL bytes at the start of 2 lines (lines 2, 3)"},
		"rotated log": {"t.log", "\x00\x00\x00\x00GET /a\nGET /a\n", `[{line TEXT}] | "GET /a" | "GET /a"`,
			"NUL bytes at the start of 1 line (line 1)"},
		"log that is not UTF-8": {"t.log", "GET /a\nGET /caf\xe9\nGET /café\n",
			`[{line TEXT}] | "GET /a" | {"hex":"474554202f636166e9"} | "GET /café"`,
			"not UTF-8 in 1 line (line 2), and kept them"},
		"rotated JSON": {"t.log", strings.Repeat("\x00", 2*input.SampleBytes) + `{"a":1}`, `[{a INTEGER}] | 1`,
			"NUL bytes at the start of 1 line (line 1)"},
		"swallowing quote": {"t.tsv", "sku\titem\nA\t\"promo\nB\that\nB\that\nC\ttv 42\"\n",
			`[{sku TEXT} {item TEXT}] | "A" "promo\u000aB\u0009hat\u000aB\u0009hat\u000aC\u0009tv 42"`,
			"t.tsv:2: in 1 row, a quoted field runs over lines that look like rows (lines 2-5); " +
				"if the quotes are ordinary characters, give --no-quotes"},
		"ordinary line break": {"t.csv", "a,b\nx,\"y\nz\"\n", `[{a TEXT} {b TEXT}] | "x" "y\u000az"`, ""},
	} {
		t.Run(name, func(t *testing.T) {
			got, notes, err := filestest.Read(t, c.args, c.content)
			isNoted := strings.Contains(notes, c.note) && strings.Count(notes, "\n") == min(len(c.note), 1)
			if err != nil || got != c.want || !isNoted {
				t.Errorf("got %s, %v, with notes %q", got, err, notes)
			}
		})
	}
}

func TestBadRowsThatStop(t *testing.T) {
	for _, c := range []struct{ args, content, ending string }{
		{"t.csv", "a,b\n1\n",
			"--skip-line 2; --bad-rows pad fills short rows with NULL; --bad-rows skip leaves out all such rows"},
		{"t.jsonl", `{"a":1}` + "\n" + `{"a":`, "--bad-rows skip leaves out all such rows"},
		{"t.log", "G\x00E\x00T\x00\n\x00",
			"--encoding utf-16le, or else remove the byte; --bad-rows skip leaves out all such rows"},
		{"--bad-rows skip t.csv", "caf\xe9,b\n1,2\n", "--encoding windows-1252"},
		{"--bad-rows drop t.csv", "a\n", "want error, skip or pad"},
		{"--skip-line 0 t.csv", "a\n", "as in 3 or FILE:3"},
		{"--skip-line u.csv:2 t.csv", "a\n", "write its path as it is given there"},
	} {
		if got, _, err := filestest.Read(t, c.args, c.content); err == nil || !strings.HasSuffix(err.Error(),
			c.ending) {
			t.Errorf("%s on %q: got %s, %v", c.args, c.content, got, err)
		}
	}
	packed := filestest.Gzipped("a\n" + strings.Repeat("1\n", input.SampleBytes))
	if _, _, err := filestest.Read(t, "--bad-rows skip t=-", packed[:len(packed)-1]); err == nil ||
		!strings.Contains(err.Error(), "cut short") {
		t.Errorf("an archive that is cut short: got %v", err)
	}
}

func TestSkipLineNamesItsFile(t *testing.T) {
	filestest.Folder{"day1.csv": "url,n\n/a,1\n/a,1\n", "day2.csv": "url,n\n/b\n/b,1\n"}.Create(t)
	const args = " t=day1.csv t=day2.csv"
	if _, _, err := filestest.ReadFiles(t, args, ""); err == nil || !strings.Contains(err.Error(),
		"--skip-line day2.csv:2;") {
		t.Errorf("got %v", err)
	}
	for arg, want := range map[string]string{
		"./day2.csv:2": `] | "/a" 1 | "/a" 1 | "/b" 1`, "2": `] | "/a" 1 | "/b" 1`,
	} {
		if got, _, err := filestest.ReadFiles(t, "--skip-line "+arg+args, ""); err != nil || !strings.HasSuffix(got,
			want) {
			t.Errorf("--skip-line %s: got %s, %v", arg, got, err)
		}
	}
}

func TestOversizedRowsAreSkipped(t *testing.T) {
	content := "a,b\n1,2\n" + strings.Repeat("x", input.MaxRecordBytes+input.BlockBytes) + "\n3,4\n5\n"
	filestest.Folder{"t.csv": content}.Create(t)
	got, notes, err := filestest.ReadFiles(t, "--bad-rows skip t.csv", "")
	if err != nil || !strings.HasSuffix(got, "] | 1 2 | 3 4") || !strings.Contains(notes,
		"(lines 3, 5); on this line, the row is longer than 64 MiB") {
		t.Errorf("got %.100s, %v, with notes %q", got, err, notes)
	}
}

func TestSkippingEqualsDeletingTheBadLines(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for _, format := range []struct {
		flags, head string
		good, bad   []string
	}{
		{"--separator ,", "u,n\n", []string{"a,%d", `"b,c",%d`, "Total,%d"},
			[]string{"x", "x,1,2", `"x,1`, `x,"1`, `"x"y,1`, "\xe9,1", "x,\x00", "\"\xe9,1"}},
		{"--input jsonl", "{\"n\":0}\n", []string{`{"n":%d}`, `{"m":%d,"n":1}`},
			[]string{`{"m":1,"z":2`, "x", `{"n":1,"n":2}`, `{"y":"\ud800"}`, "{\"n\":\"\xe9\"}", "\x00"}},
	} {
		for range 60 {
			clean, dirty, bad := format.head, format.head, 0
			for row := range 1 + random.IntN(30) {
				if random.IntN(3) == 0 {
					dirty += format.bad[random.IntN(len(format.bad))] + "\n"
					bad++
				}
				line := fmt.Sprintf(format.good[random.IntN(len(format.good))], row) + "\n"
				clean += line
				dirty += line
			}
			want, _, wantErr := filestest.Read(t, format.flags+" t=-", clean)
			got, notes, err := filestest.Read(t, format.flags+" --bad-rows skip t=-", dirty)
			if wantErr != nil || err != nil || got != want || bad > 0 && strings.Count(notes,
				fmt.Sprintf("left out %d bad", bad)) != 1 {
				t.Fatalf("%q with %d bad lines:\ngot  %s, %v, %s\nwant %s, %v",
					dirty, bad, got, err, notes, want, wantErr)
			}
		}
	}
}
