package files_test

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/files/filestest"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

func TestRead(t *testing.T) {
	for _, c := range []struct {
		name, args string
		files      filestest.Folder
		want       string
	}{
		{"types and NULL", "t.csv", filestest.Folder{"t.csv": "a,b,c\n1,2,007\n,2.5,\n"},
			`t [{a INTEGER} {b REAL} {c TEXT}] | 1 2.0 "007" | null 2.5 null`},
		{"mark, CRLF, quotes, blank line", "t.csv",
			filestest.Folder{"t.csv": "\ufeff\"a\",b\r\n\"x,\"\"y\"\"\",1\r\n\r\nz,2"},
			`t [{a TEXT} {b INTEGER}] | "x,\"y\"" 1 | "z" 2`},
		{"awkward names", "t.csv", filestest.Folder{"t.csv": "id,ID,, id_2 ,id,column3\n"},
			`t [{id TEXT} {ID_3 TEXT} {column3_2 TEXT} {id_2 TEXT} {id_4 TEXT} {column3 TEXT}]`},
		{"quoted separator", "t.csv", filestest.Folder{"t.csv": "\"a;b\"\nx\n"}, `t [{a;b TEXT}] | "x"`},
		{"text equal to the header", "t.csv", filestest.Folder{"t.csv": "word\nword\n"}, `t [{word TEXT}] | "word"`},
		{"one name", "s=1.csv S=2.csv", filestest.Folder{"1.csv": "a,b\n1,10\n", "2.csv": "B,a\n20,2A\n"},
			`s [{a TEXT} {b INTEGER}] | "1" 10 | "2A" 20`},
		{"pattern", "s=d/*.csv", filestest.Folder{"d/1.csv": "a\n1\n", "d/2.csv": "a\n2\n"}, `s [{a INTEGER}] | 1 | 2`},
		{"default names", "day=1/web.log.csv -", filestest.Folder{"day=1/web.log.csv": "a\n1\n"},
			"web [{a INTEGER}] | 1\nstdin [{piped INTEGER}] | 7"},
	} {
		t.Run(c.name, func(t *testing.T) {
			c.files.Create(t)
			tables, err := filestest.Settled(t, c.args, "piped\n7\n")
			if err != nil {
				t.Fatal(err)
			}
			if got, err := filestest.Dump(t.Context(), tables); err != nil || got != c.want {
				t.Errorf("got  %s, %v\nwant %s", got, err, c.want)
			}
		})
	}
}

func TestRefuse(t *testing.T) {
	for _, c := range []struct{ args, content, want string }{
		{"t.csv", "a,b\n\"two\nlines\",1\n3\n", "t.csv:4: wrong number of fields: this row has 1 and the header has 2"},
		{"t.csv", "a,b\n1,2\n3,\"open\n5,6\n", "t.csv:3: a quote is never closed"},
		{"t.csv", "a\n\"" + strings.Repeat("x", input.MaxRecordBytes+1<<20), "t.csv:2: the row is longer than 64 MiB"},
		{"t.csv", "a\ncaf\xe9\n", `t.csv:2: "caf\xe9" is not UTF-8`},
		{"t.csv", "a,b\n1,2\na,b\n3,4\n", "t.csv:3: this row looks like a second header"},
		{"t.csv", "\x1f\x8b\x08", "gzip"},
		{"t.csv", "", "t.csv is empty"},
		{"s=ab.csv s=t.csv", "a,b,c\n", `t.csv:1: column "c" is not in ab.csv`},
		{"s=ab.csv s=t.csv", "a\n", `t.csv:1: column "b" of ab.csv is missing`},
		{"s=*.tsv", "", "*.tsv: file does not exist"},
		{"s=", "", "want FILE or NAME=FILE"},
		{"- s=-", "", "given twice"},
	} {
		t.Run(c.want, func(t *testing.T) {
			filestest.Folder{"t.csv": c.content, "ab.csv": "a,b\n"}.Create(t)
			_, err := filestest.Settled(t, c.args, "")
			if err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestFileChangesBetweenPasses(t *testing.T) {
	for later, want := range map[string]string{
		"a\n1\n2\nappended\n": "t [{a INTEGER}] | 1 | 2",
		"a\n1\nx\n":           "t.csv: the file was replaced",
		"a\n7\n8\n9\n":        "t.csv: the file was replaced",
		"a\n1\n":              "t.csv: the file shrank",
	} {
		filestest.Folder{"t.csv": "a\n1\n2\n"}.Create(t)
		tables, err := filestest.Settled(t, "t.csv", "")
		if err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile("t.csv", []byte(later), 0o644); err != nil {
			t.Fatal(err)
		}
		got, err := filestest.Dump(t.Context(), tables)
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, want) || strings.Contains(got, "appended") {
			t.Errorf("rewritten as %q: got %q, want %q", later, got, want)
		}
	}
}

func TestCancelWhileInputIsSilent(t *testing.T) {
	silent, writer := io.Pipe()
	defer func() { _ = writer.Close() }()
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		_, _ = writer.Write([]byte("a\n"))
		cancel()
	}()
	if _, err := files.Open(ctx, []string{"-"}, files.Options{}, silent, io.Discard); !errors.Is(err,
		context.Canceled) {
		t.Errorf("got %v, want cancellation", err)
	}
}

func TestEmptyFilesAmongOthers(t *testing.T) {
	filestest.Folder{
		"a.csv": "n\n1\n", "b.csv": "n\n2\n", "0.csv": "", "blank.csv": input.ByteOrderMark + "\r\n \n",
		"0.gz": filestest.Gzipped(""), "0.log": "",
	}.Create(t)
	const both = "[{n INTEGER}] | 1 | 2"
	for args, want := range map[string]string{
		"t=a.csv t=0.csv t=b.csv":             both,
		"t=0.csv t=- t=0.gz t=a.csv t=b.csv":  both,
		"t=0.log t=a.csv t=b.csv t=blank.csv": both,
		"t=0.log t=0.log":                     "[{line TEXT}]",
		"t=0.csv t=blank.csv":                 "blank.csv is empty; want a header row that names the columns",
	} {
		got, _, err := filestest.ReadFiles(t, args, "")
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%s: got %s", args, got)
		}
	}
}
