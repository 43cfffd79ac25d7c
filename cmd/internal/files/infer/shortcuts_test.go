package infer

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// Each shortcut is compared here with the plain way, on seeded input.

func pick(random *rand.Rand, choices ...string) string { return choices[random.IntN(len(choices))] }

func TestOutlinesAgreeWithSurveyingEachCell(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	values := []string{
		"7", "-12", "45000", "word", "a word", "2024-01-13", "13/01/2024", "2.50", "007", "NA", " x", " 5",
		"", "e\u0301", "$5", "1,5",
	}
	shortcuts := 0
	for range 1000 {
		options := &input.Options{}
		outlined, plain := &Field{Name: "x"}, &Field{Name: "x"}
		b := &cell.Batch{Source: &input.Source{Path: "t"}}
		origins := [][]cell.Origin{
			{cell.Untyped}, {cell.JSONString}, {cell.JSONNumber}, {cell.JSONNumber, cell.Untyped},
		}[random.IntN(4)]
		usual, line := pick(random, values...), 0
		for range 8 {
			b.Reset(b.Source, 1)
			column := &b.Columns[0]
			if random.IntN(5) == 0 {
				usual = pick(random, values...)
			}
			for range random.IntN(2 * giveUpMargin) {
				text, from := usual, origins[random.IntN(len(origins))]
				if random.IntN(500) == 0 {
					text = pick(random, values...)
				}
				if from == cell.JSONNumber && shapeOf(text) == other {
					from = cell.JSONString
				}
				line++
				b.Lines = append(b.Lines, line)
				column.Add(text, from)
				if c := (cell.Cell{Text: text, Origin: from}); !c.IsNull(options) {
					plain.Survey.add(c, b.Source.At(line))
				}
			}
			found, areIntegers := ReadPlainIntegers(column)
			if !areIntegers {
				found = OutlineOf(column, false, options)
			}
			if trial := outlined.Survey; trial.addOutline(found) {
				shortcuts++
			}
			outlined.Survey.AddColumn(column, found, b, false, options)
		}
		describe := func(f *Field) string {
			var marks ShownMarks
			marks.Add(&f.Survey)
			f.Decide(options, marks)
			return fmt.Sprint(f.Reading, f.Notes, f.Ambiguity, f.Survey.values, f.KeepsValuesSoFar())
		}
		if got, want := describe(outlined), describe(plain); got != want {
			t.Fatalf("got  %s\nwant %s", got, want)
		}
	}
	if shortcuts < 2000 {
		t.Errorf("only %d of 8000 batches took the shortcut", shortcuts)
	}
}

func TestPlainIntegersAgreeWithStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 100_000 {
		text := []byte(strconv.FormatInt(int64(random.Uint64())>>random.IntN(64), 10))
		if random.IntN(4) == 0 {
			text[random.IntN(len(text))] = pick(random, "0", "-", "/", ":", " ", "\xb1")[0]
		}
		want, err := strconv.ParseInt(string(text), 10, 64)
		wantOK := err == nil && shapeOf(string(text)) == smallInteger &&
			len(strings.TrimPrefix(string(text), "-")) <= alwaysKept
		if got, ok := plainInteger(append(text, "12345678"...), len(text)); ok != wantOK || ok && got != want {
			t.Fatalf("%q: got %d, %v", text, got, ok)
		}
	}
}
