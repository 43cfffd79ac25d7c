package call_test

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/call"
)

var accepted = map[string][]call.Arg{
	" TopK ( Url,100 ) ": {{Column: "Url"}, {Value: core.Int(100)}},
	`hhh_prefix2("src ""ip""", größe, .01, -1, 'separator=''')`: {
		{Column: `src "ip"`, Quoted: true}, {Column: "größe"}, {Value: core.Real(0.01)},
		{Value: core.Int(-1)}, {Value: core.Text("separator='")},
	},
	"cm_estimate(x, X'00ff', 2e3, NULL)": {
		{Column: "x"}, {Value: core.Blob([]byte{0, 255})}, {Value: core.Real(2000)}, {},
	},
	"cm_estimate(`null`, 9223372036854775808)": {{Column: "null", Quoted: true}, {Value: core.Real(1 << 63)}},
}

var refused = map[string]string{
	"":                      "want an aggregate over columns",
	"count(x)":              "is not an aggregate; want one of topk, ",
	"summary_info(x)":       "is not an aggregate",
	"topk()":                "want topk(x, k [, weight [, options]])",
	"topk(lower(x), 1)":     "plain column or a literal",
	"topk(x, 1x)":           "plain column or a literal",
	"topk(x, 1,)":           "want a column",
	"topk(x, 1":             "ends early",
	"topk(x, 1); SELECT 1":  "nothing after",
	`topk("x, 1)`:           "left open",
	`topk("", 1)`:           "at least one character",
	"topk(x, 1e999)":        "64-bit float",
	`cm_estimate(x, "a")`:   "item is the column",
	"cm_estimate(x, x'f')":  "pairs of hex digits",
	"cm_estimate(x, x'ff )": "left open",
}

func TestParse(t *testing.T) {
	for text, want := range accepted {
		if got, err := call.Parse(text); err != nil || !slices.Equal(got.Args, want) {
			t.Errorf("%s: got %v, %v; want %v", text, got.Args, err, want)
		}
	}
	for text, want := range refused {
		if _, err := call.Parse(text); !errors.Is(err, core.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v; want %q", text, err, want)
		}
	}
}

func spell(arg call.Arg) string {
	switch kind := arg.Value.Kind(); {
	case arg.Quoted:
		return `"` + strings.ReplaceAll(arg.Column, `"`, `""`) + `"`
	case arg.IsColumn():
		return arg.Column
	case kind == core.KindText:
		return "'" + strings.ReplaceAll(arg.Value.Text(), "'", "''") + "'"
	case kind == core.KindBlob:
		return fmt.Sprintf("x'%x'", arg.Value.Text())
	case kind == core.KindInt:
		return strconv.FormatInt(arg.Value.Int(), 10)
	case kind == core.KindReal:
		return strconv.FormatFloat(arg.Value.Real(), 'e', -1, 64)
	}
	return "NULL"
}

// FuzzParse checks that what is accepted reads the same when it is written out again.
func FuzzParse(f *testing.F) {
	for text := range accepted {
		f.Add(text)
	}
	for text := range refused {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		first, err := call.Parse(text)
		if err != nil {
			if !errors.Is(err, core.ErrInvalid) {
				t.Fatalf("got %v; want ErrInvalid", err)
			}
			return
		}
		var args []string
		for _, arg := range first.Args {
			args = append(args, spell(arg))
		}
		second, err := call.Parse(first.Function.Name + "(" + strings.Join(args, ",") + ")")
		if err != nil || !slices.Equal(first.Args, second.Args) {
			t.Fatalf("%v came back as %v, %v", first.Args, second.Args, err)
		}
	})
}
