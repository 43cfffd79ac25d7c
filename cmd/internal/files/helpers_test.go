package files

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/spf13/pflag"
	"golang.org/x/text/encoding"
)

// must panics on an error.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A files is the content of some files, by path.
type files map[string]string

// create writes the files to a new working directory.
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

func parseFlags(t testing.TB, commandLine string) (options Options, args []string) {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	options.AddFlags(flags)
	if err := flags.Parse(strings.Fields(commandLine)); err != nil {
		t.Fatal(err)
	}
	return options, flags.Args()
}

// settled opens the files of a command line and settles all their columns, as freqsql-mysql does.
func settled(t testing.TB, commandLine, stdin string) (*Files, error) {
	options, args := parseFlags(t, commandLine)
	return openAndSettle(t, args, options, stdin, io.Discard)
}

func openAndSettle(t testing.TB, args []string, options Options, stdin string, stderr io.Writer) (*Files, error) {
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

// read takes a command line whose last word is a file, and gives that file the content. It reads the
// file in blocks of several sizes, which must make no difference.
func read(t testing.TB, commandLine, content string) (table, notes string, err error) {
	options, args := parseFlags(t, commandLine)
	if path := args[len(args)-1]; path != "t=-" {
		files{path: content}.create(t)
	}
	table, notes, err = readWith(t, args, options, content)
	for _, size := range []int{1, 7, 100} {
		options.BlockBytes = size + len(content)/200
		otherTable, otherNotes, otherErr := readWith(t, args, options, content)
		if otherTable != table || otherNotes != notes || fmt.Sprint(otherErr) != fmt.Sprint(err) {
			t.Fatalf("%.300q in blocks of %d bytes gives\n%.300s %s %v\nand in whole blocks\n%.300s %s %v",
				content, options.BlockBytes, otherTable, otherNotes, otherErr, table, notes, err)
		}
	}
	return table, notes, err
}

// readFiles reads files that exist, once. As read does, it leaves out the table's name if that is t.
func readFiles(t testing.TB, commandLine, stdin string) (table, notes string, err error) {
	options, args := parseFlags(t, commandLine)
	return readWith(t, args, options, stdin)
}

func readWith(t testing.TB, args []string, options Options, stdin string) (table, notes string, err error) {
	var printed strings.Builder
	opened, err := openAndSettle(t, args, options, stdin, &printed)
	if err != nil {
		return "", "", err
	}
	defer opened.Close()
	table, err = dump(t.Context(), opened)
	if err != nil {
		t.Fatalf("a file that passed the check fails to load: %v", err)
	}
	return strings.TrimPrefix(table, "t "), printed.String(), nil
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

// gzipped packs text with gzip.
func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	must(io.WriteString(w, text))
	must(0, w.Close())
	return packed.String()
}

var zstdEncoder = must(zstd.NewWriter(nil))

// zstded packs text with zstd.
func zstded(text string) string { return string(zstdEncoder.EncodeAll([]byte(text), nil)) }

// encoded returns text in another encoding.
func encoded(e encoding.Encoding, text string) string { return must(e.NewEncoder().String(text)) }
