package files

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
)

type files map[string]string

func (fs files) create(t testing.TB) {
	t.Chdir(t.TempDir())
	for path, content := range fs {
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

// settled opens some files and settles all their columns, as freqsql-mysql does.
func settled(t testing.TB, args []string, options Options, stdin string, stderr io.Writer) (*Files, error) {
	opened, err := Open(t.Context(), args, options, strings.NewReader(stdin), stderr)
	if err != nil {
		return nil, err
	}
	t.Cleanup(opened.Close)
	if err := opened.SettleEveryColumn(t.Context()); err != nil {
		return nil, err
	}
	return opened, opened.Report()
}

// dump writes each table as its name, its columns and its rows, with the values in JSON.
func dump(ctx context.Context, opened *Files) (string, error) {
	var out []byte
	for _, table := range opened.Tables {
		out = fmt.Appendf(out, "%s %v", table.Name, table.Columns)
		scan := table.Scan(EveryColumn)
		defer scan.Close()
		for {
			columns, rows, err := scan.Next(ctx)
			if errors.Is(err, io.EOF) {
				break
			}
			if err != nil {
				return "", err
			}
			for row := range rows {
				out = append(out, " |"...)
				for i := range columns {
					out = columns[i].At(row).AppendJSON(append(out, ' '))
				}
			}
		}
		out = append(out, '\n')
	}
	return strings.TrimSpace(string(out)), nil
}

func TestRead(t *testing.T) {
	for _, c := range []struct {
		name, args string
		files      files
		want       string
	}{
		{"types and NULL", "t.csv", files{"t.csv": "a,b,c\n1,2,007\n,2.5,\n"},
			`t [{a INTEGER} {b REAL} {c TEXT}] | 1 2.0 "007" | null 2.5 null`},
		{"mark, CRLF, quotes, blank line", "t.csv", files{"t.csv": "\ufeff\"a\",b\r\n\"x,\"\"y\"\"\",1\r\n\r\nz,2"},
			`t [{a TEXT} {b INTEGER}] | "x,\"y\"" 1 | "z" 2`},
		{"awkward names", "t.csv", files{"t.csv": "id,ID,, id_2 ,id,column3\n"},
			`t [{id TEXT} {ID_3 TEXT} {column3_2 TEXT} {id_2 TEXT} {id_4 TEXT} {column3 TEXT}]`},
		{"quoted separator", "t.csv", files{"t.csv": "\"a;b\"\nx\n"}, `t [{a;b TEXT}] | "x"`},
		{"text equal to the header", "t.csv", files{"t.csv": "word\nword\n"}, `t [{word TEXT}] | "word"`},
		{"one name", "s=1.csv S=2.csv", files{"1.csv": "a,b\n1,10\n", "2.csv": "B,a\n20,2A\n"},
			`s [{a TEXT} {b INTEGER}] | "1" 10 | "2A" 20`},
		{"pattern", "s=d/*.csv", files{"d/1.csv": "a\n1\n", "d/2.csv": "a\n2\n"}, `s [{a INTEGER}] | 1 | 2`},
		{"default names", "day=1/web.log.csv -", files{"day=1/web.log.csv": "a\n1\n"},
			"web [{a INTEGER}] | 1\nstdin [{piped INTEGER}] | 7"},
	} {
		t.Run(c.name, func(t *testing.T) {
			c.files.create(t)
			tables, err := settled(t, strings.Fields(c.args), Options{}, "piped\n7\n", io.Discard)
			if err != nil {
				t.Fatal(err)
			}
			if got, err := dump(t.Context(), tables); err != nil || got != c.want {
				t.Errorf("got  %s, %v\nwant %s", got, err, c.want)
			}
		})
	}
}

func TestRefuse(t *testing.T) {
	for _, c := range []struct{ args, content, want string }{
		{"t.csv", "a,b\n\"two\nlines\",1\n3\n", "t.csv:4: wrong number of fields: this row has 1 and the header has 2"},
		{"t.csv", "a,b\n1,2\n3,\"open\n5,6\n", "t.csv:3: a quote is never closed"},
		{"t.csv", "a\n\"" + strings.Repeat("x", maxRecordBytes+1<<20), "t.csv:2: the row is longer than 64 MiB"},
		{"t.csv", "a\ncaf\xe9\n", `t.csv:2: "caf\xe9" is not UTF-8`},
		{"t.csv", "a,b\n1,2\na,b\n3,4\n", "t.csv:3: this row looks like a second header"},
		{"t.csv", "\x1f\x8b\x08", "gzip"},
		{"t.csv", "", "t.csv is empty"},
		{"s=ab.csv s=t.csv", "a,c\n", `t.csv:1: column "c" is not in ab.csv`},
		{"s=ab.csv s=t.csv", "a\n", `t.csv:1: column "b" of ab.csv is missing`},
		{"s=*.tsv", "", "*.tsv: file does not exist"},
		{"s=", "", "want FILE or NAME=FILE"},
		{"s=.", "", "is a folder"},
		{"- s=-", "", "given twice"},
	} {
		t.Run(c.want, func(t *testing.T) {
			files{"t.csv": c.content, "ab.csv": "a,b\n"}.create(t)
			_, err := settled(t, strings.Fields(c.args), Options{}, "", io.Discard)
			if err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestFileChangesBetweenPasses(t *testing.T) {
	for later, want := range map[string]string{
		"a\n1\n2\nappended\n": "t [{a INTEGER}] | 1 | 2",
		"a\n1\nx\n":           "t.csv:3: the file changed",
		"a\n1\n":              "t.csv: the file shrank",
	} {
		files{"t.csv": "a\n1\n2\n"}.create(t)
		tables, err := settled(t, []string{"t.csv"}, Options{}, "", io.Discard)
		if err != nil {
			t.Fatal(err)
		}
		files{"t.csv": later}.create(t)
		got, err := dump(t.Context(), tables)
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, want) || strings.Contains(got, "appended") {
			t.Errorf("rewritten as %q: got %q, want %q", later, got, want)
		}
	}
}

type byteCounter struct{ done, total atomic.Int64 }

func (c *byteCounter) Start(_ string, total int64) {
	c.done.Store(0)
	c.total.Store(total)
}

func (c *byteCounter) Add(n int64) { c.done.Add(n) }

func TestAPassMetersEveryByte(t *testing.T) {
	content := "a\n" + strings.Repeat("1\n", blockBytes)
	files{"1.csv": content, "2.csv": content}.create(t)
	opened := must(Open(t.Context(), []string{"t=1.csv", "t=2.csv"}, Options{}, nil, io.Discard))
	defer opened.Close()
	counter := &byteCounter{}
	opened.Tables[0].meter = counter
	must(0, opened.Settle(t.Context()))
	if want := int64(2 * len(content)); counter.done.Load() != want || counter.total.Load() != want {
		t.Errorf("metered %d of %d bytes, want %d", counter.done.Load(), counter.total.Load(), want)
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
	if _, err := Open(ctx, []string{"-"}, Options{}, silent, io.Discard); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want cancellation", err)
	}
}
