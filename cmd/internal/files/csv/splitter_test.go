package csv

import (
	"encoding/csv"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// FuzzCSV compares the splitter with encoding/csv on every row that the latter accepts.
func FuzzCSV(f *testing.F) {
	f.Add("a,\"b\"\"\n\nc\",\n")
	f.Add("\"\", x\r\n")
	f.Fuzz(func(t *testing.T, text string) {
		want, err := csv.NewReader(strings.NewReader(text)).Read()
		unix := strings.ReplaceAll(text, "\r\n", "\n")
		if err != nil || len(want) > cell.MaxColumns || strings.Contains(unix, "\r") {
			return
		}
		lines := strings.Split(strings.TrimLeft(unix, "\n"), "\n")
		s := splitter{dialect: dialect{separator: ','}, nextLine: func() (string, error) {
			lines = lines[1:]
			if len(lines) == 0 {
				return "", io.EOF
			}
			return lines[0], nil
		}}
		if got, err := s.split(lines[0]); err != nil || !slices.Equal(got, want) {
			t.Fatalf("got %q, %v; want %q", got, err, want)
		}
	})
}

func TestTheIndexAgreesWithTheSplitter(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		var text strings.Builder
		for range 1 + random.IntN(1<<random.IntN(6)) {
			for field := range 2 + random.IntN(40)/39 {
				if field > 0 {
					text.WriteByte(',')
				}
				if random.IntN(4) == 0 {
					text.WriteString(oneOf(random, "", " ", `""`, `" "`, `"x""y"`, "\"x\ny\"", "\"x\r\n\ufeffy\"",
						`12" disk`, ` "x"`, `"x" `, "\u00a0", "\ufeffa", "é", "Total", "x\r"))
				} else {
					text.WriteString(oneOf(random, "a", "b", `"a"`, `"b,c"`, " b", "1", strings.Repeat("long", 20)))
				}
			}
			text.WriteString(oneOf(random, "\n", "\n", "\n", "\r\n", "\r\r\n", "\n\n"))
		}
		d := dialect{separator: ',', padded: random.IntN(4) == 0, noQuotes: random.IntN(8) == 0}
		options := &input.Options{SkipLines: []int{3}, BadRows: oneOf(random, "error", "skip", "pad")}
		f := &file{dialect: d, Request: &cell.Request{
			Source: &input.Source{Path: "t"}, Options: options, SlotNames: []string{"b", "a"},
			Text: &input.BlockReader{TextForm: input.TextForm{LineEnd: '\n'}},
		}}
		f.setHeader([]string{"a", "b"}, 1)
		describe := func(allowsIndex bool) (description []string) {
			f.allowsIndex = allowsIndex
			var b cell.Batch
			b.Reset(f.Source, len(f.SlotNames))
			unfinished := new(parser).parse(f, input.Block{
				Text: []byte(text.String()), FirstLine: 1, LineCount: strings.Count(text.String(), "\n"),
			}, &b)
			for row, line := range b.Lines {
				description = append(description, strconv.Itoa(line), b.Columns[0].At(row).Text,
					b.Columns[1].At(row).Text)
			}
			return append(description, fmt.Sprint(b.Err, b.LikeHeader, b.Remarks, unfinished))
		}
		if got, want := describe(true), describe(false); !slices.Equal(got, want) {
			t.Fatalf("%q as %+v:\ngot  %q\nwant %q", &text, d, got, want)
		}
	}
}

func oneOf(random *rand.Rand, choices ...string) string { return choices[random.IntN(len(choices))] }
