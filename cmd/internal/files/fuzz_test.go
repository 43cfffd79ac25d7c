package files_test

import (
	"io"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/freqsql/freqsql/cmd/internal/files/filestest"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// FuzzFile holds that what passes the check loads, as valid text, and the same when it is packed.
func FuzzFile(f *testing.F) {
	for i, seed := range []string{
		"Title;\n\na;b\n1.234,5;13/01/2024 1:02 PM\nTotal;1\n", "sep=|\ra|b\r\"x\"\"\"|2\r", "\xff\xfea\x00\n\x001\x00",
		`{"a":[1,{"b":null}],"A":"5 Jan 2024","n":1e5}`, filestest.Gzipped("a\n1\n"), filestest.Zstded("a\n1\n"),
		"a,b\na,b\n",
	} {
		f.Add(seed, uint8(0))
		f.Add(seed, uint8(i))
	}
	flags := []string{"", "--input lines", "--decimal comma --date-order dmy", "--no-header --trim --nfc",
		"--encoding sjis --null 1", "--skip-total --no-quotes",
		"--bad-rows skip", "--bad-rows pad --skip-total", "--skip-line 2"}
	f.Fuzz(func(t *testing.T, content string, choice uint8) {
		// The test, unlike the product, holds the whole table in memory.
		if unpacked, err := input.Decompress(strings.NewReader(content)); err == nil {
			size, _ := io.CopyN(io.Discard, unpacked, 1<<20)
			unpacked.Close()
			if size == 1<<20 {
				return
			}
		}
		args := flags[int(choice)%len(flags)] + " t=-"
		table, notes, err := filestest.Read(t, args, content)
		if !utf8.ValidString(table) || strings.Contains(notes, "\x1b") {
			t.Fatalf("got %q with notes %q", table, notes)
		}
		// Packing is slow, so only some inputs are tried both ways.
		if choice%16 != 5 || strings.HasPrefix(content, "\x1f\x8b") || strings.Contains(content, "\xb5\x2f\xfd") ||
			strings.Contains(content, "\x2a\x4d\x18") {
			return
		}
		if again, _, errAgain := filestest.Read(t, args, filestest.Zstded(content)); again != table ||
			(err == nil) != (errAgain == nil) {
			t.Fatalf("plain: %s, %v\npacked: %s, %v", table, err, again, errAgain)
		}
	})
}
