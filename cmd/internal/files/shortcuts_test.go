package files

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// Each shortcut is compared here with the plain way, on seeded input.

func pick(random *rand.Rand, choices ...string) string { return choices[random.IntN(len(choices))] }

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
					text.WriteString(pick(random, "", " ", `""`, `" "`, `"x""y"`, "\"x\ny\"", "\"x\r\n\ufeffy\"", `12" disk`, ` "x"`, `"x" `, "\u00a0", "\ufeffa", "é", "Total", "x\r"))
				} else {
					text.WriteString(pick(random, "a", "b", `"a"`, `"b,c"`, " b", "1", strings.Repeat("long", 20)))
				}
			}
			text.WriteString(pick(random, "\n", "\n", "\n", "\r\n", "\r\r\n", "\n\n"))
		}
		d := dialect{separator: ',', padded: random.IntN(4) == 0, noQuotes: random.IntN(8) == 0}
		s := &stream{
			selection: &selection{slots: []slot{{foldedName: "b"}, {foldedName: "a"}}, options: &Options{skipLines: []int{3}, badRows: pick(random, "error", "skip", "pad")}},
			source:    &source{path: "t"}, form: textForm{lineEnd: '\n'}, layout: &layout{dialect: d},
		}
		s.setHeader([]string{"a", "b"}, 1)
		describe := func(allowsIndex bool) (description []string) {
			s.header.allowsIndex = allowsIndex
			var b batch
			b.reset(s.source, len(s.slots))
			unfinished := new(delimitedParser).parse(s, block{text: []byte(text.String()), firstLine: 1, lineCount: strings.Count(text.String(), "\n")}, &b)
			for row, line := range b.lines {
				description = append(description, strconv.Itoa(line), b.columns[0].at(row).text, b.columns[1].at(row).text)
			}
			return append(description, fmt.Sprint(b.err, b.likeHeader, b.remarks, unfinished))
		}
		if got, want := describe(true), describe(false); !slices.Equal(got, want) {
			t.Fatalf("%q as %+v:\ngot  %q\nwant %q", &text, d, got, want)
		}
	}
}

func TestOutlinesAgreeWithSurveyingEachCell(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	values := []string{"7", "-12", "45000", "word", "a word", "2024-01-13", "13/01/2024", "2.50", "007", "NA", " x", " 5", "", "e\u0301", "$5", "1,5"}
	shortcuts := 0
	for range 1000 {
		options := &Options{}
		outlined, plain := &field{Name: "x"}, &field{Name: "x"}
		b := &batch{source: &source{path: "t", layout: &layout{}}}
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
				if c := (cell{text, from}); !options.isNull(c) {
					plain.survey.add(c, place{b.source, line})
				}
			}
			if !readPlainIntegers(column) {
				column.outline = outlineOf(column, false, options)
			}
			if trial := outlined.survey; trial.addOutline(column.outline) {
				shortcuts++
			}
			outlined.survey.addColumn(column, b, false, options)
		}
		describe := func(f *field) string {
			ambiguity := (&Table{options: options, fields: []*field{f}}).decide(f)
			return fmt.Sprint(f.reading, f.notes, ambiguity, f.survey.values, f.keepsValuesSoFar())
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
