package files_test

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/filestest"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

func TestOddFiles(t *testing.T) {
	padding := strings.Repeat("\x00", 512)
	for _, c := range []struct{ args, content, want, unwanted string }{
		{"t=-", filestest.Gzipped("a\n1\n") + filestest.Gzipped("2\n") + padding, "] | 1 | 2<nil>", "note"},
		{"t=-", filestest.Gzipped("a\n1\n") + padding + "more than zeros", "invalid header", "|"},
		{"t=-", "PARE\x28\x00\x00\x00\xfe\x01", "is encrypted", "UTF-16"},
		{"t=-", "PAR1\x28\x00\x00\x00\xfe\x01", "is encrypted", "UTF-16"},
		{"t=-", "PARENT\n1\n", "{PARENT INTEGER}", "encrypted"},
		{"--input logfmt t=-", "d=1\nd=\"20\"\n", "is stored as text", "\x00"},
		{"b.dat", "1 2 3\n4 5\n1 2\n", "give --no-header", "\x00"},
		{"t=-", "#Fields: c-ip sc-status\n::1 200\n::1 000\n", `{sc-status INTEGER}] | "::1" 200 | "::1" 0`, "note"},
		{"t=-", "code\n" + strings.Repeat("85123\n", 9) + "85123A\n84406B\n84029G\nPOST\n", "--text code", "--null"},
	} {
		table, notes, err := filestest.Read(t, c.args, c.content)
		if got := fmt.Sprintf(
			"%s%s%v",
			table,
			notes,
			err,
		); !strings.Contains(got, c.want) ||
			strings.Contains(got, c.unwanted) {
			t.Errorf("%q: got %s; want %s", c.content, got, c.want)
		}
	}
}

func TestPaddedRowsComeInSmallBatches(t *testing.T) {
	var header strings.Builder
	for i := range cell.MaxColumns {
		fmt.Fprint(&header, "c", i, ",")
	}
	content := strings.TrimSuffix(header.String(), ",") + "\n" + strings.Repeat("1\n", 4000)
	options := files.Options{Options: input.Options{BadRows: input.BadRowsPad, Separator: ",", HeaderLine: 1}}
	opened := filestest.Must(files.Open(t.Context(), []string{"-"}, options, strings.NewReader(content), io.Discard))
	defer opened.Close()
	opened.Tables[0].Use(files.EveryColumn)
	scan := opened.Tables[0].Scan(files.EveryColumn)
	defer scan.Close()
	if _, rows, err := scan.Next(t.Context()); rows > 1000 || err != nil {
		t.Errorf("the first batch has %d rows of %d cells, %v", rows, cell.MaxColumns, err)
	}
}
