package weblog

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

func TestTheIndexCutsALineAsTheSplitterDoes(t *testing.T) {
	const time = ` - - [13/Jan/2024:14:05:00 -0700] `
	regular := []string{
		`192.0.2.1` + time + `"GET /a b HTTP/1.1" 200 5 "-" "x y"`,
		`2001:db8::1` + time + `"PROPFIND / HTTP/2.0" 404 1234567890 "" "-"`,
		`203.100.113.255` + time + `"POST /a HTTP/1.0" 304 -`,
	}
	const alphabet = " \"\\[]-0019.aG/\t\r"
	random := rand.New(rand.NewPCG(1, 2))
	var index accessIndex
	indexed := 0
	for round := range 100_000 {
		line, changes := regular[round%len(regular)], random.IntN(4)
		for range changes {
			at, added := random.IntN(len(line)), alphabet[random.IntN(len(alphabet)):][:random.IntN(2)]
			line = line[:at] + added + line[at+random.IntN(2):]
		}
		wanted := cell.ColumnSet(1<<random.IntN(accessExtra+1) | 1<<random.IntN(accessExtra+1))
		index.start(input.Block{Text: []byte(line + "\n" + regular[0] + "\n"), LineCount: 2}, wanted)
		if count, _ := index.cutRun(0, 1); count == 0 {
			if changes == 0 && wanted&columnsFrom(accessReferrer) == 0 {
				t.Fatalf("%q is not taken as regular", line)
			}
			continue
		}
		indexed++
		var entry accessEntry
		entry.split(strings.TrimRight(line, "\r"), wanted)
		if entry.unread&withOddities(wanted) != 0 {
			t.Fatalf("%q is taken as regular, but has the faults %b", line, entry.unread)
		}
		for column, want := range entry.parts {
			if wanted&(1<<column) == 0 {
				continue
			}
			got := "-"
			if span := index.spans[column][0]; column != accessUser && column != accessExtra {
				got = index.text[span>>32:][:uint32(span)]
			}
			if got != want {
				t.Fatalf("column %d of %q: got %q, want %q", column, line, got, want)
			}
		}
	}
	if indexed < 30_000 {
		t.Errorf("only %d lines were regular", indexed)
	}
}
