package files_test

import (
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/files/csv"
	"github.com/freqsql/freqsql/cmd/internal/files/filestest"
	"github.com/freqsql/freqsql/cmd/internal/files/json"
	"github.com/freqsql/freqsql/cmd/internal/files/weblog"
)

func syntheticLog(format string, rows int) string {
	var log strings.Builder
	row := `{"time":%d,"day":"2024-01-%02d 10:00:00","url":"/caf\u00e9/%d","bytes":%d,"price":%d.%02d,"tags":[1, 2]}` +
		"\n"
	if format == weblog.AccessName {
		row = `host%d - - [%02d/Jan/2024:10:00:00 +0100] "GET /caf\xc3\xa9/%d HTTP/1.1" 200 %d "-" "a/%d.%02d"` + "\n"
	}
	if format == weblog.W3CName {
		log.WriteString("#Fields: time day url bytes price\n")
		row = "%d 2024-01-%02d /images/%d.png %d %d.%02d\n"
	}
	if format == csv.Name {
		log.WriteString("time,day,url,bytes,price,agent\n")
		row = `%d,2024-01-%02d 10:00:00,/images/%d.png,%d,%d.%02d,"a ""b"", c"` + "\n"
	}
	for i := range rows {
		fmt.Fprintf(&log, row, 1_700_000_000+i, 1+i%28, i%997, i*7%50_000, i%90, i%100)
	}
	return log.String()
}

// scanOnGuess checks and converts every column in one pass.
func scanOnGuess(t testing.TB, path string) {
	opened := filestest.Must(files.Open(t.Context(), []string{path}, files.Options{}, nil, io.Discard))
	defer opened.Close()
	opened.Tables[0].Use(files.EveryColumn)
	scan := opened.Tables[0].Scan(files.EveryColumn)
	defer scan.Close()
	for {
		_, _, err := scan.Next(t.Context())
		if errors.Is(err, io.EOF) {
			return
		}
		filestest.Must(0, err)
	}
}

func TestNoAllocationPerRow(t *testing.T) {
	const rows = 200_000
	for _, format := range []string{csv.Name, json.LinesName, weblog.AccessName, weblog.W3CName} {
		filestest.Folder{"log": syntheticLog(format, rows)}.Create(t)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		scanOnGuess(t, "log")
		runtime.ReadMemStats(&after)
		if allocations := after.Mallocs - before.Mallocs; allocations > rows/10 {
			t.Errorf("%s: %d allocations for %d rows", format, allocations, rows)
		}
	}
}

func BenchmarkScan(b *testing.B) {
	for _, format := range []string{csv.Name, json.LinesName, weblog.AccessName, weblog.W3CName} {
		b.Run(format, func(b *testing.B) {
			content := syntheticLog(format, 500_000)
			filestest.Folder{"log": content}.Create(b)
			b.SetBytes(int64(len(content)))
			for b.Loop() {
				scanOnGuess(b, "log")
			}
		})
	}
}
