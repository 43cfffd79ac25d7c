package files

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"io"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/freqsql/freqsql/internal/times"
)

// FuzzFile holds that what passes the check loads, as valid text, and the same when it is packed.
func FuzzFile(f *testing.F) {
	for i, seed := range []string{
		"Title;\n\na;b\n1.234,5;13/01/2024 1:02 PM\nTotal;1\n", "sep=|\ra|b\r\"x\"\"\"|2\r", "\xff\xfea\x00\n\x001\x00",
		`{"a":[1,{"b":null}],"A":"5 Jan 2024","n":1e5}`, gzipped("a\n1\n"), zstded("a\n1\n"), "a,b\na,b\n",
	} {
		f.Add(seed, uint8(0))
		f.Add(seed, uint8(i))
	}
	flags := []string{"", "--input lines", "--decimal comma --date-order dmy", "--no-header --trim --nfc", "--encoding sjis --null 1", "--skip-total --no-quotes",
		"--bad-rows skip", "--bad-rows pad --skip-total", "--skip-line 2"}
	f.Fuzz(func(t *testing.T, content string, choice uint8) {
		// The test, unlike the product, holds the whole table in memory.
		if unpacked, err := decompress(strings.NewReader(content)); err == nil {
			size, _ := io.CopyN(io.Discard, unpacked, 1<<20)
			unpacked.Close()
			if size == 1<<20 {
				return
			}
		}
		args := flags[int(choice)%len(flags)] + " t=-"
		table, notes, err := read(t, args, content)
		if !utf8.ValidString(table) || strings.Contains(notes, "\x1b") {
			t.Fatalf("got %q with notes %q", table, notes)
		}
		// Packing is slow, so only some inputs are tried both ways.
		if choice%16 != 5 || strings.HasPrefix(content, "\x1f\x8b") || strings.Contains(content, "\xb5\x2f\xfd") || strings.Contains(content, "\x2a\x4d\x18") {
			return
		}
		if again, _, errAgain := read(t, args, zstded(content)); again != table || (err == nil) != (errAgain == nil) {
			t.Fatalf("plain: %s, %v\npacked: %s, %v", table, err, again, errAgain)
		}
	})
}

// FuzzCSV compares the splitter with encoding/csv on every row that the latter accepts.
func FuzzCSV(f *testing.F) {
	f.Add("a,\"b\"\"\n\nc\",\n")
	f.Add("\"\", x\r\n")
	f.Fuzz(func(t *testing.T, text string) {
		want, err := csv.NewReader(strings.NewReader(text)).Read()
		unix := strings.ReplaceAll(text, "\r\n", "\n")
		if err != nil || len(want) > maxColumns || strings.Contains(unix, "\r") {
			return
		}
		lines := strings.Split(strings.TrimLeft(unix, "\n"), "\n")
		s := splitter{dialect: dialect{separator: ','}, nextLine: func() (string, error) {
			lines = lines[1:]
			if len(lines) == 0 {
				return "", io.EOF
			}
			return lines[0], nil
		}}
		if got, err := s.split(lines[0]); err != nil || !slices.Equal(got, want) {
			t.Fatalf("got %q, %v; want %q", got, err, want)
		}
	})
}

// FuzzJSONLine holds that a line is refused for its syntax exactly when encoding/json refuses it, and
// compares each object that is read with what that makes of it.
func FuzzJSONLine(f *testing.F) {
	f.Add(`{"a" : "x\"\ud83d\ude00", "b":[1, {"c":"]\\"}],"A":null,"":-1e5 ,"t":true,"n":12345678}`)
	for _, broken := range []string{`{"a":01}`, `{"a":1.}`, `{"a":1e}`, `{"a":1,}`, `{"a":[1,]}`, `{"a":"\x"}`, "{\"a\":\"\t\"}", `{"a":1}}`, `{"a":"b`, `{,"a":1}`} {
		f.Add(broken)
	}
	f.Fuzz(func(t *testing.T, line string) {
		line = trimSpace(line)
		if !strings.HasPrefix(line, "{") || !utf8.ValidString(line) || strings.ContainsAny(line, "\n\r\x00") {
			return
		}
		// The second row is read by what the parser remembers of the first.
		opened, err := settled(t, []string{"-"}, Options{input: formatJSONL, allText: true}, line+"\n"+line, io.Discard)
		var object map[string]json.RawMessage
		syntaxErr := json.Unmarshal([]byte(line), &object)
		if err != nil {
			if syntaxErr == nil && strings.Contains(err.Error(), errSyntax.Error()) {
				t.Fatalf("valid JSON is refused: %v", err)
			}
			return
		}
		defer opened.Close()
		table := opened.Tables[0]
		if syntaxErr != nil || len(object) != len(table.Columns) {
			t.Fatalf("got %v; want %q, %v", table.Columns, object, syntaxErr)
		}
		scan := table.Scan(EveryColumn)
		defer scan.Close()
		columns, rows, err := scan.Next(t.Context())
		must(0, err)
		for key, raw := range object {
			var want string
			if json.Unmarshal(raw, &want) != nil {
				var compact bytes.Buffer
				must(0, json.Compact(&compact, raw))
				want = compact.String()
			}
			for row := range rows {
				if got := columns[slices.Index(table.shown, table.byKey[key])].At(row).Text(); got != want {
					t.Fatalf("key %q: got %q, want %q", key, got, want)
				}
			}
		}
	})
}

// FuzzDate holds that every spelling of an instant gives it back, and that SQL can read any date that is rewritten.
func FuzzDate(f *testing.F) {
	f.Add(uint32(1709633100), "5-mar-24 1:02:03,5 pm +01")
	f.Fuzz(func(t *testing.T, seconds uint32, text string) {
		instant := time.Unix(int64(seconds), 0).UTC()
		for layout, o := range map[string]order{
			"02.01.2006 15:04:05": dayFirst, "1/2/2006 3:04:05 PM": monthFirst, "2006/1/2 15:04:05": monthFirst,
			"January 2, 2006 15:04:05": dayFirst, time.RFC1123Z: monthFirst,
		} {
			d, ok := parseDate(instant.Format(layout))
			if got, _ := times.ParseISO(d.iso(o)); !ok || got.Seconds != instant.Unix() {
				t.Fatalf("%s became %s", instant.Format(layout), d.iso(o))
			}
		}
		// An offset can carry the first and last year out of range.
		if d, ok := parseDate(text); ok && d.exists(dayFirst) && d.year > 1 && d.year < 9999 {
			if _, ok := times.ParseISO(d.iso(dayFirst)); !ok {
				t.Fatalf("%q became %q", text, d.iso(dayFirst))
			}
		}
	})
}
