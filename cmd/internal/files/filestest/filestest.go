// Package filestest reads files end to end, for the tests of package files and of its parts.
package filestest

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

	"github.com/freqsql/freqsql/cmd/internal/files"
)

// Must panics on an error.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A Folder is the content of some files, by path.
type Folder map[string]string

// Create writes the files to a new working directory.
func (fs Folder) Create(t testing.TB) {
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

func parseFlags(t testing.TB, commandLine string) (options files.Options, args []string) {
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	options.AddFlags(flags)
	if err := flags.Parse(strings.Fields(commandLine)); err != nil {
		t.Fatal(err)
	}
	return options, flags.Args()
}

// Settled opens the files of a command line and settles all their columns, as freqsql-mysql does.
func Settled(t testing.TB, commandLine, stdin string) (*files.Files, error) {
	options, args := parseFlags(t, commandLine)
	return openAndSettle(t, args, options, stdin, io.Discard)
}

func openAndSettle(
	t testing.TB, args []string, options files.Options, stdin string, stderr io.Writer,
) (*files.Files, error) {
	opened, err := files.Open(t.Context(), args, options, strings.NewReader(stdin), stderr)
	if err != nil {
		return nil, err
	}
	t.Cleanup(opened.Close)
	if err := opened.SettleEveryColumn(t.Context()); err != nil {
		return nil, err
	}
	return opened, opened.Report()
}

// Read takes a command line whose last word is a file, and gives that file the content. It reads the
// file in blocks of several sizes, which must make no difference.
func Read(t testing.TB, commandLine, content string) (table, notes string, err error) {
	options, args := parseFlags(t, commandLine)
	if path := args[len(args)-1]; path != "t=-" {
		Folder{path: content}.Create(t)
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

// ReadFiles reads files that exist, once. As read does, it leaves out the table's name if that is t.
func ReadFiles(t testing.TB, commandLine, stdin string) (table, notes string, err error) {
	options, args := parseFlags(t, commandLine)
	return readWith(t, args, options, stdin)
}

func readWith(t testing.TB, args []string, options files.Options, stdin string) (table, notes string, err error) {
	var printed strings.Builder
	opened, err := openAndSettle(t, args, options, stdin, &printed)
	if err != nil {
		return "", "", err
	}
	defer opened.Close()
	table, err = Dump(t.Context(), opened)
	if err != nil {
		t.Fatalf("a file that passed the check fails to load: %v", err)
	}
	return strings.TrimPrefix(table, "t "), printed.String(), nil
}

// Dump writes each table as its name, its columns and its rows, with the values in JSON.
func Dump(ctx context.Context, opened *files.Files) (string, error) {
	var out []byte
	for _, table := range opened.Tables {
		out = fmt.Appendf(out, "%s %v", table.Name, table.Columns)
		scan := table.Scan(files.EveryColumn)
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

// Gzipped packs text with gzip.
func Gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	Must(io.WriteString(w, text))
	Must(0, w.Close())
	return packed.String()
}

var zstdEncoder = Must(zstd.NewWriter(nil))

// Zstded packs text with zstd.
func Zstded(text string) string { return string(zstdEncoder.EncodeAll([]byte(text), nil)) }

// Encoded returns text in another encoding.
func Encoded(e encoding.Encoding, text string) string { return Must(e.NewEncoder().String(text)) }
