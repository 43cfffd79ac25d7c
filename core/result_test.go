package core_test

import (
	"database/sql"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/decay"
	"github.com/freqsql/freqsql/core/hhh"
)

func throughJSON[T any](t *testing.T, value T) string {
	t.Helper()
	text := must(json.Marshal(value))
	var back T
	if err := json.Unmarshal(text, &back); err != nil || !reflect.DeepEqual(back, value) {
		t.Fatalf("%#v is %s, which reads as %#v (error: %v)", value, text, back, err)
	}
	return string(text)
}

func TestItemsAndNumbersGoThroughJSON(t *testing.T) {
	t.Parallel()
	throughJSON(t, keptItems)
	throughJSON(t, []core.Item{
		{}, core.Text(""), core.Blob(nil), core.Text("<\x00\u2028\"é"), core.Text(`{"hex":"00"}`),
		core.Int(math.MinInt64), core.Real(math.Inf(1)), core.Real(math.Inf(-1)), core.Real(1e16), core.Real(5e-324),
	})
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		n := int64(random.Uint64()) >> random.IntN(64)
		f := random.NormFloat64() * math.Pow10(random.IntN(50)-25)
		throughJSON(t, []core.Item{core.Int(n), core.Real(f), core.Real(float64(n))})
		throughJSON(t, []core.Number{core.Integer(n), core.Float(f), core.Float(float64(n))})
	}
}

// Programs may rely on these names.
func TestEntriesKeepTheirJSON(t *testing.T) {
	t.Parallel()
	bounds := core.Bounds{Count: core.Integer(2), Low: core.Integer(1), High: core.Float(3)}
	entry := core.Entry{Item: core.Text("a"), Bounds: bounds, Certain: true}
	for _, c := range [][2]string{
		{throughJSON(t, entry), `{"Item":"a","Count":2,"Low":1,"High":3.0,"Certain":true}`},
		{throughJSON(t, decay.Entry{Entry: entry, Rate: 0.5}),
			`{"Item":"a","Count":2,"Low":1,"High":3.0,"Certain":true,"Rate":0.5}`},
		{throughJSON(t, hhh.Entry{Prefix: []string{"*"}, Bounds: bounds, Residual: bounds.Low}),
			`{"Prefix":["*"],"Count":2,"Low":1,"High":3.0,"Residual":1}`},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}

func TestResultGivesBackItsText(t *testing.T) {
	t.Parallel()
	for _, text := range []string{
		`[]`,
		`[{"item":{"hex":"00ff"},"count":9007199254740993,"low":0,"high":9223372036854775807,"certain":false}]`,
		`[{"item":["/a/*",{"hex":"ff"}],"count":2.5,"low":2.0,"high":1e+300,"residual":2.5}]`,
		`[{"item":9e999,"count":0.0,"low":0.0,"high":1e-300,"certain":false,"rate":0.0}]`,
	} {
		var r core.Result
		buffer := []byte(text)
		err := r.Scan(buffer)
		clear(buffer)
		if got := throughJSON(t, r); err != nil || got != text || must(r.Value()) != text {
			t.Errorf("got %s (error: %v), want %s", got, err, text)
		}
	}
	if got := must(core.Result(nil).Value()); got != "[]" {
		t.Errorf("a nil result is %v", got)
	}
}

func TestBadColumnsChangeNothing(t *testing.T) {
	t.Parallel()
	const good = `{"item":1,"count":1,"low":1,"high":1}`
	for _, c := range []struct {
		into, nilPointer sql.Scanner
		good             any
		empty            string
		bad              []any
	}{
		{new(core.Result), (*core.Result)(nil), `[{"item":7,"count":1,"low":1,"high":1,"unknown":0}]`, `[]`, []any{
			int64(1), "", "null", "{}", "FRQS\x01", "[", "[] x", "[null]", "[1]",
			"[" + good + ",{}]", `[{"item":1,"count":1,"low":1}]`,
			`[{"item":null,"count":1,"low":1,"high":1}]`,
			`[{"item":{"hex":"0"},"count":1,"low":1,"high":1}]`,
			`[{"item":[],"count":1,"low":1,"high":1}]`,
			`[{"item":[[1]],"count":1,"low":1,"high":1}]`,
			`[{"item":true,"count":1,"low":1,"high":1}]`,
			`[{"item":1,"count":"1","low":1,"high":1}]`,
		}},
		{new(core.Info), (*core.Info)(nil), `{"rows":1}`, `{}`, []any{1.5, "[]", `{"rows":2,"kind":{}}`}},
		{new(core.Number), (*core.Number)(nil), "7", `0`, []any{true, "", "NaN", "null", "[]", []byte("1 x")}},
	} {
		if err := c.into.Scan(c.good); err != nil {
			t.Fatal(err)
		}
		before := string(must(json.Marshal(c.into)))
		for _, column := range c.bad {
			err := c.into.Scan(column)
			if after := string(must(json.Marshal(c.into))); !errors.Is(err, core.ErrInvalid) || after != before {
				t.Errorf("%T.Scan(%v) gives %s and the error %v; want %s and ErrInvalid",
					c.into, column, after, err, before)
			}
		}
		if err := c.into.Scan(nil); err != nil || string(must(json.Marshal(c.into))) != c.empty {
			t.Errorf("%T reads NULL as %v (error: %v)", c.into, c.into, err)
		}
		if err := c.nilPointer.Scan(c.good); !errors.Is(err, core.ErrInvalid) {
			t.Errorf("a nil %T gives %v", c.nilPointer, err)
		}
	}
}
