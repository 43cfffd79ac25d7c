package files

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

// Each shortcut is compared here with the plain way, on seeded input.

func pick(random *rand.Rand, choices ...string) string { return choices[random.IntN(len(choices))] }

func TestOutlinesAgreeWithSurveyingEachCell(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	values := []string{"7", "-12", "45000", "word", "a word", "2024-01-13", "13/01/2024", "2.50", "007", "NA", " x", " 5", "", "e\u0301", "$5", "1,5"}
	shortcuts := 0
	for range 1000 {
		options := &readOptions{}
		outlined, plain := &typedField{Name: "x"}, &typedField{Name: "x"}
		b := &batch{source: &source{path: "t"}}
		origins := [][]origin{{untyped}, {jsonString}, {jsonNumber}, {jsonNumber, untyped}}[random.IntN(4)]
		usual, line := pick(random, values...), 0
		for range 8 {
			b.reset(b.source, 1)
			column := &b.columns[0]
			if random.IntN(5) == 0 {
				usual = pick(random, values...)
			}
			for range random.IntN(2 * hopeless) {
				text, from := usual, origins[random.IntN(len(origins))]
				if random.IntN(500) == 0 {
					text = pick(random, values...)
				}
				if from == jsonNumber && shapeOf(text) == other {
					from = jsonString
				}
				line++
				b.lines = append(b.lines, line)
				column.add(text, from)
				if c := (cell{text, from}); !c.isNull(options) {
					plain.survey.add(c, place{b.source, line})
				}
			}
			found, areIntegers := readPlainIntegers(column)
			if !areIntegers {
				found = outlineOf(column, false, options)
			}
			if trial := outlined.survey; trial.addOutline(found) {
				shortcuts++
			}
			outlined.survey.addColumn(column, found, b, false, options)
		}
		describe := func(f *typedField) string {
			var marks shownMarks
			marks.add(&f.survey)
			f.decide(options, marks)
			return fmt.Sprint(f.reading, f.notes, f.ambiguity, f.survey.values, f.keepsValuesSoFar())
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
		wantOK := err == nil && shapeOf(string(text)) == smallInteger && len(strings.TrimPrefix(string(text), "-")) <= alwaysKept
		if got, ok := plainInteger(append(text, "12345678"...), len(text)); ok != wantOK || ok && got != want {
			t.Fatalf("%q: got %d, %v", text, got, ok)
		}
	}
}
