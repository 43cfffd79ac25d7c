package input_test

import (
	"archive/tar"
	"archive/zip"
	"io"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/cmd/internal/files/filestest"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

func TestForeignFormatsAreNamed(t *testing.T) {
	tarred := func(format tar.Format) string {
		var packed strings.Builder
		w := tar.NewWriter(&packed)
		filestest.Must(0, w.WriteHeader(&tar.Header{Name: "a.csv", Format: format}))
		filestest.Must(0, w.Close())
		return packed.String()
	}
	zipped := func(name string) string {
		var packed strings.Builder
		w := zip.NewWriter(&packed)
		filestest.Must(io.WriteString(filestest.Must(w.Create(name)), "a\n"))
		filestest.Must(0, w.Close())
		return packed.String()
	}
	for content, want := range map[string]string{
		filestest.Gzipped(tarred(tar.FormatGNU)):  "tar archive",
		filestest.Zstded(tarred(tar.FormatUSTAR)): "tar archive",
		zipped("a.csv"):                             "zip archive",
		zipped("xl/workbook.xml"):                   "spreadsheet in its own format",
		filestest.Gzipped(filestest.Gzipped("a\n")): "packed again",
		"BZh11AY&SY\x01":                            "bzip2 -dc",
		"\xfd7zXZ\x00\x00":                          "xz -dc",
		"SQLite format 3\x00\x10":                   "--db",
	} {
		for _, args := range []string{"t=-", "t.log", "--input jsonl t=-"} {
			if _, _, err := filestest.Read(t, args, content); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s: got %v; want %q", args, err, want)
			}
		}
	}
}

func TestArchiveCutAtEveryByte(t *testing.T) {
	text := "n\n" + strings.Repeat("1\n22\n333\n", 30_000)
	for _, packed := range []string{filestest.Gzipped(text), filestest.Zstded(text)} {
		for size := 4; size < len(packed); size++ {
			unpacked, err := input.Decompress(strings.NewReader(packed[:size]))
			if err == nil {
				_, err = io.Copy(io.Discard, unpacked)
			}
			if err == nil || !strings.Contains(err.Error(), "cut short") {
				t.Fatalf("%d of %d bytes: got %v", size, len(packed), err)
			}
		}
		if _, _, err := filestest.Read(t, "t=-", packed[:len(packed)-1]); err == nil || !strings.Contains(err.Error(),
			"cut short") {
			t.Errorf("got %v", err)
		}
	}
}
