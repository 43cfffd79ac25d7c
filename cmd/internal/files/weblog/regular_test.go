package weblog

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// mutatedLog has regular lines, most of them with a few bytes added, changed or taken out.
func mutatedLog(random *rand.Rand, lines int) string {
	const time = ` - - [13/Jan/2024:14:05:00 -0700] `
	regular := []string{
		`192.0.2.1` + time + `"GET /a b HTTP/1.1" 200 5 "-" "x y"`,
		`2001:db8::1` + time + `"PROPFIND / HTTP/2.0" 404 1234567890 "" "-"`,
		`203.100.113.255` + time + `"POST /a HTTP/1.0" 304 -`,
		`192.0.2.1` + time + `"GET / HTTP/1.1" 200 0 "r" "x" "10.0.0.1" 0.5`,
	}
	const alphabet = " \"\\[]-0019.aG/\t\r"
	var log strings.Builder
	for range lines {
		line := regular[random.IntN(len(regular))]
		for range random.IntN(4) {
			at, added := random.IntN(len(line)), alphabet[random.IntN(len(alphabet)):][:random.IntN(2)]
			line = line[:at] + added + line[at+random.IntN(2):]
		}
		log.WriteString(line + "\n")
	}
	return log.String()
}

// parseLog returns a description of each row, and then of the notes.
func parseLog(t *testing.T, f cell.Format, log string, columns []string, o *input.Options, w *cell.Workspace) []string {
	text, err := input.NewBlockReader(strings.NewReader(log), "")
	if err != nil {
		t.Fatal(err)
	}
	request := &cell.Request{
		Source: new(input.Source), Options: o, Text: text, SlotNames: columns, BlockBytes: input.BlockBytes,
	}
	var batch cell.Batch
	batch.Reset(request.Source, len(columns))
	block, err := f.Open(request, w, &batch)
	if err != nil {
		t.Fatal(err)
	}
	f.Parse(w, block, &batch)
	lines := strings.Split(log, "\n")
	var rows []string
	for row, number := range batch.Lines {
		first, second := batch.Columns[0].At(row), batch.Columns[1].At(row)
		rows = append(rows, fmt.Sprintf("%q: %v %v", lines[number-1], first, second))
	}
	unfit := batch.Unfit.Affecting(^cell.ColumnSet(0))
	return append(rows, fmt.Sprintf("%d unfit from line %d: %b", unfit.Count, unfit.First.Line, unfit.Unread))
}

func TestRegularLinesAreReadAsAnyOther(t *testing.T) {
	const nginx = `$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent ` +
		`"$http_referer" "$http_user_agent"`
	random := rand.New(rand.NewPCG(7, 2))
	withoutIndex := &input.Options{SkipLines: []int{1 << 30}}
	for _, definition := range []string{
		"", nginx, nginx + ` "$http_x_forwarded_for" $request_time`, `%h %l %u %t "%r" %>s %b`,
		`$http_x_forwarded_for - - [$time_local] "$request_method $uri $server_protocol" $status $http_rest`,
		`log_format main escape=none '` + nginx + `';`, `log_format main escape=json '` + nginx + `';`,
	} {
		newFormat, names := NewAccess, append([]string{ExtraColumn}, accessNames...)
		if definition != "" {
			d, err := ParseDefinition(definition)
			if err != nil {
				t.Fatal(err)
			}
			newFormat, names = func() cell.Format { return &definedFormat{Definition: d} }, d.names
		}
		var w cell.Workspace
		for i, name := range names {
			for _, other := range names[i+1:] {
				log, columns := mutatedLog(random, 400), []string{name, other}
				want := parseLog(t, newFormat(), log, columns, withoutIndex, &w)
				for row, got := range parseLog(t, newFormat(), log, columns, new(input.Options), &w) {
					if got != want[row] {
						t.Fatalf("%s %s:\ngot  %s\nwant %s", definition, columns, got, want[row])
					}
				}
			}
		}
		builtIn, defined := cell.ParserOf[accessParser](&w), cell.ParserOf[definedParser](&w)
		if builtIn.run.origins == nil && defined.index.origins == nil {
			t.Errorf("%s: no line was taken as regular", definition)
		}
	}
}
