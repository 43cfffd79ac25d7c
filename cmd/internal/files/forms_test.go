package files_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/filestest"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

func TestSameAsCleanFile(t *testing.T) {
	const (
		head, first, second = "name,day,price\n", "Zoë,2024-01-05,1234.5\n", "Al,2024-02-13,-2\n"
		clean               = head + first + second
		want                = `[{name TEXT} {day TEXT} {price REAL}] | "Zoë" "2024-01-05" 1234.5 ` +
			`| "Al" "2024-02-13" -2.0`
		jsonLines = `{"name":"Zo\u00eb","day":"5 Jan 2024","price":1.2345e3}` + "\r\n\n" +
			` { "price" : -2 , "name":"Al","day":"2024-02-13" }`
	)
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	utf16 := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	for name, c := range map[string]struct{ args, content, note string }{
		"clean":               {"t.csv", clean, ""},
		"gzip in two members": {"t=-", filestest.Gzipped(head+first) + filestest.Gzipped(second), ""},
		"zstd in two frames": {"t=-",
			"\x50\x2a\x4d\x18\x00\x00\x00\x00" + filestest.Zstded(head) + filestest.Zstded(first+second), ""},
		"Excel's Unicode": {"t.txt.gz", filestest.Gzipped(filestest.Encoded(utf16, with(",", "\t", "\n", "\r\n"))),
			"read as a table"},
		"UTF-16BE":           {"t.csv", filestest.Encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), clean), ""},
		"UTF-32":             {"t.csv", filestest.Encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean), ""},
		"Windows code page":  {"--encoding cp1252 t.csv", filestest.Encoded(charmap.Windows1252, clean), ""},
		"DOS code page":      {"--encoding cp850 t.csv", filestest.Encoded(charmap.CodePage850, clean), ""},
		"mark outranks flag": {"--encoding cp1252 t.csv", input.ByteOrderMark + clean, ""},
		"CR":                 {"t.csv", with("\n", "\r"), ""},
		"TSV":                {"t.tsv", with(",", "\t"), ""},
		"bars":               {"t=-", with(",", "|"), ""},
		"decimal comma":      {"t.csv", with(",", ";", "1234.5", "1.234,5"), ""},
		"no-break groups":    {"t.csv", with(",", ";", "1234.5", "1\u00a0234,5", "-2\n", "\u22122\n"), ""},
		"thousands":          {"t.csv", with("1234.5", `"1,234.5"`), ""},
		"sep line":           {"t.csv", "sep=:\n" + with(",", ":"), ""},
		"padding":            {"t.csv", with(",", ", ", "name", " name "), ""},
		"empty rows":         {"t.csv", "\n" + head + ",,\n" + first + "  \n" + second + ",,\n", ""},
		"trailing separator": {"t.csv", with("\n", ",\n"), ""},
		"title":              {"t.csv", "Report,,\n,,\n" + clean, "t.csv:3: taken as the header"},
		"title with a comma": {"t.csv", "Sales, 2024\n" + with(",", ";"), "t.csv:2: taken as the header"},
		"comments":           {"t.csv", "# a\n# b, c\n" + clean, "--header-line 1"},
		"given header":       {"--header-line 2 t.csv", "a,b,c\n" + clean, ""},
		"units":              {"--skip-line 2 t.csv", head + ",,EUR\n" + first + second, ""},
		"total":              {"--skip-total t.csv", clean + "Total,,1232.5\n", ""},
		"day first":          {"t.csv", with("2024-01-05", "05.01.2024", "2024-02-13", "13.02.2024"), ""},
		"month first":        {"t.csv", with("2024-01-05", "1/5/2024", "2024-02-13", "2/13/2024"), ""},
		"given order":        {"--date-order mdy t.csv", with("2024-01-05", "1/5/24"), ""},
		"spaces and accents": {"--trim --nfc t.csv", with("Zoë", " Zoe\u0308 "), ""},
		"JSON Lines":         {"t.jsonl.zst", filestest.Zstded(jsonLines), ""},
		"piped JSON Lines":   {"t=-", filestest.Encoded(utf16, jsonLines), ""},
	} {
		t.Run(name, func(t *testing.T) {
			got, notes, err := filestest.Read(t, c.args, c.content)
			if err != nil || got != want || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
				t.Errorf("got %s, %v, with notes %q", got, err, notes)
			}
		})
	}
}

func TestValuesAndNotes(t *testing.T) {
	for _, c := range []struct{ args, content, want, note string }{
		{"t.csv", "a\n1\nNA\n", `[{a TEXT}] | "1" | "NA"`,
			`t.csv:3: column "a" is text because "NA" is not a number; give --null NA`},
		{"--null NA t.csv", "a\n1\nNA\n\"\"\n", `[{a INTEGER}] | 1 | null | null`, ""},
		{"t.csv", "a\nkg\n1\n2\n", `[{a TEXT}] | "kg" | "1" | "2"`, "--skip-line 2"},
		{"t.csv", "a\n1\n007\n", `[{a TEXT}] | "1" | "007"`, ""},
		{"t.csv", "a,n\nx,1\nTotal,1\n", `[{a TEXT} {n INTEGER}] | "x" 1 | "Total" 1`,
			"t.csv:3: the last row looks like a total"},
		{"--skip-total t.csv", "a,n\nTotal,1\nx,2\n", `[{a TEXT} {n INTEGER}] | "Total" 1 | "x" 2`, ""},
		{"--text A t.csv", "a,b\n1/2/2024,1.10\n", `[{a TEXT} {b REAL}] | "1/2/2024" 1.1`, ""},
		{"--all-text t.csv", "a,b\n1/2/2024,1.10\n", `[{a TEXT} {b TEXT}] | "1/2/2024" "1.10"`, ""},
		{"t.csv", "a\n1.234\n", `[{a REAL}] | 1.234`, ""},
		{"t.tsv", "a\tb\n1.234\tx\n", `[{a REAL} {b TEXT}] | 1.234 "x"`, "--decimal comma"},
		{"t.csv", "a;b\n1.234;0,5\n", `[{a INTEGER} {b REAL}] | 1234 0.5`, "is read as 1234"},
		{"--decimal comma t.csv", "a;b\n1,234;x\n", `[{a REAL} {b TEXT}] | 1.234 "x"`, ""},
		{"t.csv", "a;b\n1,5;x\n1.5;y\n", `[{a TEXT} {b TEXT}] | "1,5" "x" | "1.5" "y"`, "has a decimal comma"},
		{"t.csv", "ip;b\n192.168.100.200;0,5\n", `[{ip TEXT} {b REAL}] | "192.168.100.200" 0.5`, ""},
		{"t.csv", "v\n1.2.30\n", `[{v TEXT}] | "1.2.30"`, ""},
		{"t.csv", "d\n1/2/24\n", `[{d TEXT}] | "1/2/24"`, "has no century"},
		{"t.csv", "d\n13/2/2024\n31/2/2024\n", `[{d TEXT}] | "13/2/2024" | "31/2/2024"`, `"31/2/2024" is not a date`},
		{"t.csv", "d\n10/Oct/2000:13:55:36 -0700\n\"Tue, 5 Mar 2024 9:05:00 GMT\"\n\"March 5, 2024 12:30 AM\"\n" +
			"2024/3/5 1:02:03.5 PM\n",
			`[{d TEXT}] | "2000-10-10 13:55:36-07:00" | "2024-03-05 09:05:00Z" | "2024-03-05 00:30" ` +
				`| "2024-03-05 13:02:03.5"`, ""},
		{"t.csv", "a\n x\n", `[{a TEXT}] | " x"`, "--trim"},
		{"t.csv", "a\ne\u0301\n", "[{a TEXT}] | \"e\u0301\"", "--nfc"},
		{"t.csv", "a,b\n12\" disk,1\n", `[{a TEXT} {b INTEGER}] | "12\" disk" 1`, ""},
		{"--no-quotes t.tsv", "a\tb\n\"x\" y\t1\n", `[{a TEXT} {b INTEGER}] | "\"x\" y" 1`, ""},
		{"t.csv", "tags\na;b\nc;d\n", `[{tags TEXT}] | "a;b" | "c;d"`, "--header-line 2"},
		{"t.csv", ",a\nx,y\nz,1\n", `[{column1 TEXT} {a TEXT}] | "x" "y" | "z" "1"`, "is not a number"},
		{"t.csv", "x,1\ny,2\n", `[{x TEXT} {1 INTEGER}] | "y" 2`, "--no-header"},
		{"--no-header t.csv", "x,1\nx,1\n", `[{column1 TEXT} {column2 INTEGER}] | "x" 1 | "x" 1`, ""},
		{"t.log.2.gz", filestest.Gzipped("a,\"b\r\n\n007\n"), `[{line TEXT}] | "a,\"b" | "007"`, ""},
		{"t.txt", "one\ntwo, three\n", `[{line TEXT}] | "one" | "two, three"`, ""},
		{"--input lines t=-", "1\n2\n", `[{line TEXT}] | "1" | "2"`, ""},
		{"t.jsonl", `{"a":"007","n":12345678901234567890}` + "\n" + `{"b":{"x": [1, "}"]},"a":"","c":true,"n":null}`,
			`[{a TEXT} {n TEXT} {b TEXT} {c TEXT}] | "007" "12345678901234567890" null null ` +
				`| "" null "{\"x\":[1,\"}\"]}" "true"`, ""},
		{"t.jsonl", `{"a":"1","b":9007199254740993,"c":1e5}`,
			`[{a TEXT} {b INTEGER} {c REAL}] | "1" 9007199254740993 100000.0`, "have units or quotes"},
		{"t.csv", "p\n$5\n2.5 kg\n", `[{p TEXT}] | "$5" | "2.5 kg"`, "have units or quotes"},
		{"t.csv", "date\n45304\n", `[{date INTEGER}] | 45304`, "a spreadsheet's date"},
		{"t.jsonl", `{"id":1,"ID":2}`, `[{id INTEGER} {ID_2 INTEGER}] | 1 2`, `the key "ID" is the column "ID_2"`},
	} {
		t.Run(c.want, func(t *testing.T) {
			got, notes, err := filestest.Read(t, c.args, c.content)
			if err != nil || got != c.want || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
				t.Errorf("got %s, %v, with notes %q", got, err, notes)
			}
		})
	}
}

func TestAmbiguousOrBroken(t *testing.T) {
	var manyKeys strings.Builder
	for i := range cell.MaxColumns + 1 {
		fmt.Fprintf(&manyKeys, "{\"k%d\":1}\n", i)
	}
	halfOfTheNames := strings.Repeat("k", cell.MaxNameBytes/2)
	for _, c := range []struct{ args, content, want string }{
		{"t.jsonl", `{"a` + halfOfTheNames + `":1}` + "\n" + `{"b` + halfOfTheNames + `":1}`,
			"t.jsonl:2: the names of the columns take more than 64 MiB"},
		{"t.csv", "d\n1/1/2024\n01/02/2024\n",
			`t.csv:3: "01/02/2024" in column "d" may have the day or the month first; give --date-order`},
		{"t.csv", "d\n13/1/2024\n1/13/2024\n", `"1/13/2024" at t.csv:3 has the month first`},
		{"--date-order mdy t.csv", "d\n13/1/2024\n", "is not a date with --date-order mdy"},
		{"t.csv", "a;b\n1.234;x\n", `t.csv:2: "1.234" in column "a" may have decimals or thousands; give --decimal`},
		{"t.csv", "a\n\"1,234\"\n", "may have decimals or thousands"},
		{"--decimal comma t.csv", "a\n1.5\n", "is not a number with --decimal comma"},
		{"t.csv", "a;b,c\n1;2,5\n", "give --separator"},
		{"t.csv", "a,b\n\"x\"y,1\n", "t.csv:2: \"y,1\" follows a closing quote"},
		{"t.csv", "a;\"b\"x\n1;2\n", "t.csv:1: \"x\" follows a closing quote"},
		{"t.csv", "a\x00\n\x00", "--encoding utf-16le"},
		{"t.csv", "\xff\xfea\x00\n\x00b", "t.csv:2: \"\ufffd\" is not UTF-16 text"},
		{"t.csv", strings.Repeat("a,", cell.MaxColumns) + "a\n", "t.csv:1: there are more than 2000 columns"},
		{"t.zst", "\x28\xb5\x2f\xfd\x00\x98\x01\x00\x00", "window of more than 128 MiB"},
		{"t.jsonl", manyKeys.String(), "t.jsonl:2001: there are more than 2000 columns"},
		{"t.jsonl", `{"a":1}` + "\n" + `{"a":1,"\u0061":2}`, `t.jsonl:2: the key "a" is in the object twice`},
		{"t.jsonl", `{"a":` + strings.Repeat("[", 1001) + strings.Repeat("]", 1001) + "}",
			"nested more than 1000 deep"},
		{"t.jsonl", `{"a":` + strings.Repeat("[", 1e6), "nested more than 1000 deep"},
		{"t.jsonl", `{"a":1}` + "\n" + `{"a":`, "t.jsonl:2: " + `"{\"a\":" is not valid JSON`},
		{"t.jsonl", `{"a":"\ud800"}`, "half a character"},
		{"t.jsonl", "{}\n", "has no keys"},
		{"--input jsonl t=-", `[{"a":1}]`, "this is a JSON array"},
		{"--text b t.csv", "a\n", `--text is "b"`},
		{"--encoding klingon t.csv", "a\n", `--encoding is "klingon"`},
		{"--input xml t.csv", "a\n", `--input is "xml"`},
		{"--separator ab t.csv", "a\n", `--separator is "ab"`},
	} {
		t.Run(c.want, func(t *testing.T) {
			if got, _, err := filestest.Read(t, c.args, c.content); err == nil || !strings.Contains(err.Error(),
				c.want) {
				t.Errorf("got %s, %v", got, err)
			}
		})
	}
}
