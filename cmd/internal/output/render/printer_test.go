package render

import (
	"encoding/json"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
)

const exactResult = `[{"item":"a","count":4,"low":4,"high":4,"certain":true}]`

func named(names ...string) []Column {
	columns := make([]Column, len(names))
	for i, name := range names {
		columns[i].Name = name
	}
	return columns
}

// rowsOf cuts cells into rows, through one reused slice as a database would.
func rowsOf(width int, cells []core.Item) Rows {
	return func(yield func([]core.Item, error) bool) {
		row := make([]core.Item, width)
		for i := 0; i < len(cells); i += width {
			copy(row, cells[i:])
			if !yield(row, nil) {
				return
			}
		}
	}
}

func texts(values ...string) []core.Item {
	items := make([]core.Item, len(values))
	for i, value := range values {
		items[i] = core.Text(value)
	}
	return items
}

func TestPrint(t *testing.T) {
	fromFunction := []Column{{Name: "r", MaybeJSON: true}}
	for _, c := range []struct {
		name    string
		format  Format
		columns []Column
		cells   []core.Item
		want    string
	}{
		{"alignment", Table, named("name", "n"),
			[]core.Item{core.Text("日本語"), core.Int(5), core.Text("e\u0301\n"), core.Real(10), {}, core.Int(-1)}, `
name       n
------  ----
日本語     5
` + "e\u0301" + `\n     10.0
NULL      -1`},
		{"long blob", Table, named("b"), []core.Item{core.Blob(make([]byte, 100))}, `
b
--------------------------------------------------
x'00000000000000000000000000000000...' (100 bytes)`},
		{"exact ranking", Table, named("r"), texts(exactResult), `
pos  item  count  certain
---  ----  -----  -------
  1  a         4  yes      ████████████████████`},
		{"bounded ranking", Table, named("r"), texts(`[{"item":"*","count":16,"low":16,"high":16,"residual":9},` +
			`{"item":"\u001b","count":7,"low":5,"high":8,"residual":8}]`), `
pos  item    count  low..high  residual
---  ------  -----  ---------  --------
  1  *          16                    9  ████████████████████
  2  └ \x1b      7       5..8         8  ██████░░░░`},
		{"real bounds round outwards", Table, named("r"),
			texts(`[{"item":1,"count":12.3456,"low":12.3399,"high":12.3501,"certain":false,"rate":0.00123456}]`), `
pos  item  count     low..high  certain      rate
---  ----  -----  ------------  -------  --------
  1     1  12.35  12.33..12.36  no       0.001235  ███████████████████░`},
		{"empty ranking", Table, fromFunction, texts("[]"), "\npos  item  count\n---  ----  -----"},
		{"brackets as text", Table, named("r"), texts("[]"), "\nr\n--\n[]"},
		{"brackets among other text", Table, fromFunction, texts("[]", "x"), "\nr\n--\n[]\nx"},
		{"groups", Table, named("g", "r", "n"), []core.Item{
			core.Text("x"), {}, core.Int(0), core.Text("it's\n"), core.Text(exactResult), core.Int(4), {},
			core.Text("[]"), core.Int(1),
		}, `
g = 'x', r IS NULL, n = 0

g = 'it''s\n', n = 4
  r
  pos  item  count  certain
  ---  ----  -----  -------
    1  a         4  yes      ████████████████████

g IS NULL, n = 1
  r
  pos  item  count
  ---  ----  -----`},
		{"two summaries", Table, named("r", "s"), texts(exactResult, exactResult), `
r
pos  item  count  certain
---  ----  -----  -------
  1  a         4  yes      ████████████████████

s
pos  item  count  certain
---  ----  -----  -------
  1  a         4  yes      ████████████████████`},

		{"lossless", JSON, named("a", "a", "a_2", "b", "c"),
			[]core.Item{core.Int(math.MaxInt64), core.Real(1), core.Blob([]byte{0, 255}), core.Text("\xff"), {}}, `
[
{"a":9223372036854775807,"a_3":1.0,"a_2":{"hex":"00ff"},"b":{"hex":"ff"},"c":null}
]`},
		{"no rows", JSON, named("a"), nil, "\n[]"},
		{"stored text", JSON, named("r"), texts(exactResult, "[]", `{"kind":1,"version":1}`), `
[
{"r":` + exactResult + `},
{"r":"[]"},
{"r":"{\"kind\":1,\"version\":1}"}
]`},
		{"function results", JSON, fromFunction, texts("[]", `{"kind":1,"version":1}`, "{}", "[1]"), `
[
{"r":[]},
{"r":{"kind":1,"version":1}},
{"r":"{}"},
{"r":"[1]"}
]`},

		{"formulas", CSV, named("=h", "n"), []core.Item{
			core.Text("=1+1"), core.Int(-5), core.Text(" @x"), core.Real(-0.5), core.Text("\t-1"), {},
			core.Text(`a;"b"`), core.Blob([]byte{0, 255}), core.Text(""), core.Text("a=b"),
		}, "\n'=h,n\n'=1+1,-5\n' @x,-0.5\n\"'\t-1\",\n\"a;\"\"b\"\"\",x'00ff'\n\"\",a=b"},
		{"lone NULL", CSV, named("a"), []core.Item{{}}, "\na\n\"\""},
	} {
		t.Run(string(c.format)+"/"+c.name, func(t *testing.T) {
			var out strings.Builder
			if err := NewPrinter(&out, c.format).Print(c.columns, rowsOf(len(c.columns), c.cells)); err != nil {
				t.Fatal(err)
			}
			if want := c.want[1:] + "\n"; out.String() != want {
				t.Errorf("got\n%swant\n%s", &out, want)
			}
		})
	}
}

func TestOutputStartsBeforeRowsEnd(t *testing.T) {
	for _, format := range []Format{Table, CSV, JSON} {
		var out strings.Builder
		errBroken := errors.New("broken")
		err := NewPrinter(&out, format).Print(named("a"), func(yield func([]core.Item, error) bool) {
			for n := 0; out.Len() == 0; n++ {
				if n > 100_000 {
					t.Fatalf("%s: nothing written after %d rows", format, n)
				}
				yield(texts("some text"), nil)
			}
			yield(nil, errBroken)
		})
		if !errors.Is(err, errBroken) {
			t.Errorf("%s: got %v, want the rows' error", format, err)
		}
		if json.Valid([]byte(out.String())) {
			t.Errorf("%s: part of a result reads as a whole JSON document", format)
		}
	}
}

func TestEscape(t *testing.T) {
	for text, want := range map[string]string{
		"\x1b[2J\r\n\t\x00\x7f":           `\x1b[2J\r\n\t\x00\x7f`,
		"\u009b\u202e\u2066":              `\u009b\u202e\u2066`,
		"\u2028\u200b":                    `\u2028\u200b`,
		"a\u00a0\u2009\u3000\u3164\u2800": `a\u00a0\u2009\u3000\u3164\u2800`,
		"a\u200db\ufe0f":                  `a\u200db\ufe0f`,
		"1\ufe0f\u20e3 ❤\ufe0f":           "1\ufe0f\u20e3 ❤\ufe0f",
		"caf\xe9":                         `caf\xe9`,
		"é 👩\u200d💻 \ufffd":               "é 👩\u200d💻 \ufffd",
	} {
		if got := Escape(text); got != want {
			t.Errorf("Escape(%q) = %q, want %q", text, got, want)
		}
	}
}
