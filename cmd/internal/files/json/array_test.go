package json_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"

	"github.com/freqsql/freqsql/cmd/internal/files/filestest"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

func TestArrayReadsAsJSONLines(t *testing.T) {
	var objects []string
	for i := range 300 {
		objects = append(objects, fmt.Sprintf(`{"n":%d,"s":"é\"},{%s\\","v":[{"a":"]"},{}],"k%d":null}`,
			i, strings.Repeat("x", i%70), i/100))
	}
	want, _, err := filestest.Read(t, "t.jsonl", strings.Join(objects, "\n"))
	filestest.Must(0, err)
	minified := "[" + strings.Join(objects, ",") + "]"
	var indented bytes.Buffer
	filestest.Must(0, json.Indent(&indented, []byte(minified), "", "\t"))
	pretty := indented.String()
	for name, c := range map[string]struct{ args, content string }{
		"minified": {"t=-", minified},
		"pretty":   {"t.json", pretty},
		"by flag":  {"--input json t.csv", "\n " + pretty + "\n"},
		"CRLF UTF-16": {"t.txt", filestest.Encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
			strings.ReplaceAll(pretty, "\n", "\r\n"))},
		"CR":     {"t=-", strings.ReplaceAll(pretty, "\n", "\r")},
		"packed": {"t.json.gz", filestest.Gzipped(minified)},
		"pages":  {"t=-", "[" + strings.Join(objects, "]\n[][") + "]"},
		"lines":  {"--input json t=-", strings.Join(objects, "\n")},
	} {
		if got, notes, err := filestest.Read(t, c.args, c.content); err != nil || got != want || notes != "" {
			t.Errorf("%s: got %.200s, %v, with notes %q", name, got, err, notes)
		}
	}
}

func TestArrayOnALineBeyondTheSample(t *testing.T) {
	content := "[\n" + strings.Repeat(`{"a":"0123456789x"},`, input.SampleBytes/16) + `{"a":"z"}]`
	got, _, err := filestest.ReadFiles(t, "t=-", content)
	if err != nil || strings.Count(got, "|") != input.SampleBytes/16+1 {
		t.Errorf("got %.200s, %v", got, err)
	}
}

func TestBrokenArray(t *testing.T) {
	const first, both = `[{a INTEGER}] | 1`, `[{a INTEGER}] | 1 | 3`
	for _, c := range []struct{ content, fails, skipping string }{
		{"[\n{\"a\":1},\n{\n\"b\":2,\n\"a\":x\n},\n{\"a\":3}]", "t.json:5: element 2 of the array is not valid JSON",
			both},
		{"[\n{\"a\":1},\n{\n\"a\":\"x\n},\n{\"a\":3}]", "t.json:4: element 2 of the array is not valid JSON", both},
		{`[{"a":1},7,{"a":3}]`, `t.json:1: element 2 of the array, "7", is not an object`, both},
		{`[{"a":1},,{"a":3},]`, "element 2 of the array is missing", both},
		{"[{\"a\":1},\n{\"a\":2,\"a\":2},{\"a\":3}]",
			`t.json:2: in element 2 of the array, the key "a" is in the object twice`, both},
		{"[{\"a\":1},{\"a\":\"\xe9\"},{\"a\":3}]", "is not UTF-8", both},
		{`[{"a":1},{"a":` + strings.Repeat("[", 1001) + strings.Repeat("]", 1001) + `},{"a":3}]`, "nested more than",
			both},
		{"[{\"a\":1},\n{\"a\":\"x\\", "t.json:2: the JSON array is cut short", first},
		{`[{"a":1},`, "cut short", first},
		{`[{"a":1}`, "cut short", first},
		{`[{"a":1},{"a":2,{"a":3},{"a":4}]`, "unclear where the next element starts", ""},
		{`[{"a":1},{"a":"x},{"a":3},{"a":"y},{"a":4}]`, "unclear where the next element starts", ""},
		{`[{"a":1}{"a":3}]`, "unclear where the next element starts", ""},
		{"[{\"a\":1}]\n,{\"a\":3}]", "t.json:2: there is text outside the JSON array", ""},
		{"[]", "has no keys", ""},
	} {
		t.Run(c.fails, func(t *testing.T) {
			_, _, err := filestest.Read(t, "t.json", c.content)
			if err == nil || !strings.Contains(err.Error(), c.fails) || strings.Contains(err.Error(),
				"--bad-rows skip") != (c.skipping != "") {
				t.Errorf("got %v", err)
			}
			got, notes, err := filestest.Read(t, "--bad-rows skip t.json", c.content)
			if got != c.skipping || (err == nil) != (c.skipping != "") || err == nil && notes == "" {
				t.Errorf("skipping gives %s, %v, with notes %q", got, err, notes)
			}
		})
	}
}

func TestSkipLineInArray(t *testing.T) {
	const content = "[{\"a\":1},\n{\"b\":2\n},\n{\"a\":3},{\"a\":4}]"
	if got, _, err := filestest.Read(t, "--skip-line 2 t.json", content); err != nil ||
		got != "[{a INTEGER}] | 1 | 3 | 4" {
		t.Errorf("got %s, %v", got, err)
	}
	if got, _, err := filestest.Read(t, "--skip-line 4 t.json", content); err == nil || !strings.Contains(err.Error(),
		"several objects") {
		t.Errorf("got %s, %v", got, err)
	}
}

// FuzzJSONArray holds that what encoding/json takes for an array reads as its elements do on lines of
// their own, and that nothing else is read but several arrays in a row.
func FuzzJSONArray(f *testing.F) {
	for _, seed := range []string{
		`{"a":"x\\","b":[1,{"c":"]\""}]} , {"a":2}]`, "\n{\n\"a\": 1\n}\n]\n", `{"a":1},]`, `{"a":1}`,
		`{"a":1}][{"a":2}]`, `{"a":"\`, `1]`, `{"a":1}}]`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, rest string) {
		content := "[" + rest
		got, _, err := filestest.Read(t, "--input json t=-", content)
		if skipping, _, _ := filestest.Read(t, "--input json --bad-rows skip t=-",
			content); !utf8.ValidString(skipping) || err == nil && skipping != got {
			t.Fatalf("got %q, but with --bad-rows skip %q", got, skipping)
		}
		var lines bytes.Buffer
		for decoder := json.NewDecoder(strings.NewReader(content)); ; {
			var elements []json.RawMessage
			syntaxErr := decoder.Decode(&elements)
			if errors.Is(syntaxErr, io.EOF) {
				break
			}
			if syntaxErr != nil || elements == nil {
				if err == nil {
					t.Fatalf("got %s; want an error such as %v", got, syntaxErr)
				}
				return
			}
			for _, e := range elements {
				filestest.Must(0, json.Compact(&lines, e))
				lines.WriteByte('\n')
			}
		}
		if want, _, wantErr := filestest.Read(t, "--input jsonl t=-", lines.String()); got != want {
			t.Fatalf("got %s, %v; want %s, %v", got, err, want, wantErr)
		}
	})
}
