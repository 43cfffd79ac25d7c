package json_test

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/files/filestest"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

func TestAnIndentedObjectIsNotReadInPart(t *testing.T) {
	got, _, err := filestest.Read(t, "--bad-rows skip t.json", "{\n \"data\": [\n{\"a\":1}\n]\n}\n")
	if err == nil || !strings.Contains(err.Error(), "jq -c '.NAME[]'") {
		t.Errorf("got %s, %v", got, err)
	}
}

// FuzzJSONLine holds that a line is refused for its syntax exactly when encoding/json refuses it, and
// compares each object that is read with what that makes of it.
func FuzzJSONLine(f *testing.F) {
	f.Add(`{"a" : "x\"\ud83d\ude00", "b":[1, {"c":"]\\"}],"A":null,"":-1e5 ,"t":true,"n":12345678}`)
	for _, broken := range []string{
		`{"a":01}`, `{"a":1.}`, `{"a":1e}`, `{"a":1,}`, `{"a":[1,]}`, `{"a":"\x"}`, "{\"a\":\"\t\"}", `{"a":1}}`,
		`{"a":"b`, `{,"a":1}`,
	} {
		f.Add(broken)
	}
	f.Fuzz(func(t *testing.T, line string) {
		line = input.TrimSpace(line)
		if !strings.HasPrefix(line, "{") || !utf8.ValidString(line) || strings.ContainsAny(line, "\n\r\x00") {
			return
		}
		// The second row is read by what the parser remembers of the first.
		opened, err := filestest.Settled(t, "--input jsonl --all-text -", line+"\n"+line)
		var object map[string]json.RawMessage
		syntaxErr := json.Unmarshal([]byte(line), &object)
		if err != nil {
			if syntaxErr == nil && strings.Contains(err.Error(), "not valid JSON") {
				t.Fatalf("valid JSON is refused: %v", err)
			}
			return
		}
		defer opened.Close()
		table := opened.Tables[0]
		if syntaxErr != nil || len(object) != len(table.Columns) {
			t.Fatalf("got %v; want %q, %v", table.Columns, object, syntaxErr)
		}
		scan := table.Scan(files.EveryColumn)
		defer scan.Close()
		columns, rows, err := scan.Next(t.Context())
		filestest.Must(0, err)
		for column, key := range keysInOrder(line) {
			raw := object[key]
			var want string
			if json.Unmarshal(raw, &want) != nil {
				var compact bytes.Buffer
				filestest.Must(0, json.Compact(&compact, raw))
				want = compact.String()
			}
			for row := range rows {
				if got := columns[column].At(row).Text(); got != want {
					t.Fatalf("key %q: got %q, want %q", key, got, want)
				}
			}
		}
	})
}

// keysInOrder takes a valid object. Its table has a column for each key, in this order.
func keysInOrder(object string) (keys []string) {
	decoder := json.NewDecoder(strings.NewReader(object))
	filestest.Must(decoder.Token())
	for decoder.More() {
		keys = append(keys, filestest.Must(decoder.Token()).(string))
		filestest.Must(0, decoder.Decode(new(json.RawMessage)))
	}
	return keys
}
