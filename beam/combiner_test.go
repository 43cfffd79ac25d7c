package beam

import (
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/freqsql/freqsql/core"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestBadCallsFailWhenBuilt(t *testing.T) {
	type row struct {
		URL, Url string
		Tags     []string
		At       time.Time
	}
	_, s := beam.NewPipelineWithRoot()
	words, rows := beam.Create(s, "a"), beam.Create(s, row{})
	pairs := beam.AddFixedKey(s, words)
	for _, c := range []struct {
		try   func(beam.Scope, string, beam.PCollection) (beam.PCollection, error)
		call  string
		input beam.PCollection
		want  string
	}{
		{TryCombine, "sum(x)", words, "not an aggregate"},
		{TryCombine, "topk(x)", words, "wrong number of arguments"},
		{TryCombine, "topk(x, 0)", words, "k is 0"},
		{TryCombine, "topk(x, 1, 1, 'size=2')", words, "size"},
		{TryCombine, "topk(x, 1, w)", words, "want structs"},
		{TryCombine, "summary_merge(x)", words, "want a state"},
		{TryCombine, "topk(url, 1)", rows, "names 2 exported fields"},
		{TryCombine, `topk("at", 1)`, rows, "names 0 exported fields"},
		{TryCombine, "topk(tags, 1)", rows, "of type []string"},
		{TryCombine, "topk(URL, 1, at)", rows, "want a number"},
		{TryCombine, "topk(x, 1)", pairs, "use CombinePerKey"},
		{TryCombine, "topk(x, 1)", beam.PCollection{}, "zero value"},
		{TryCombinePerKey, "topk(x, 1)", words, "want pairs"},
		{TryCombinePerKey, "topk(x, 0)", pairs, "k is 0"},
		{TryCombinePerKey, "topk(x, 1)", beam.GroupByKey(s, pairs), "already grouped"},
	} {
		_, err := c.try(s, c.call, c.input)
		if !errors.Is(err, core.ErrInvalid) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.call, err, c.want)
		}
	}
}

func TestValuesBecomeItems(t *testing.T) {
	type Inner struct{ X int }
	type outer struct{ *Inner }
	type tagged struct {
		Other *string `beam:"x"`
	}
	parsed, _, err := bind("topk(x, 1)")
	must(t, err)
	for _, c := range []struct {
		element any
		want    string
	}{
		{"a", `"a"`}, {int8(-3), "-3"}, {uint64(math.MaxUint64), "18446744073709551615"}, {float32(1.5), "1.5"},
		{true, "1"}, {[]byte{0, 255}, `{"hex":"00ff"}`}, {math.NaN(), "null"},
		{time.Unix(86400, 5e8).In(time.FixedZone("", 3600)), `"1970-01-02 00:00:00.5"`},
		{tagged{new("b")}, `"b"`}, {tagged{}, "null"}, {(*tagged)(nil), "null"},
		{&outer{&Inner{7}}, "7"}, {outer{}, "null"},
	} {
		readers, err := newReaders(parsed, reflect.TypeOf(c.element))
		must(t, err)
		if got := readers[0].read(reflect.ValueOf(c.element)).AppendJSON(nil); string(got) != c.want {
			t.Errorf("%#v is %s, want %s", c.element, got, c.want)
		}
	}
}

// A runner may encode an accumulator between any two steps, or never.
func TestAccumulatorsMergeEncodedOrNot(t *testing.T) {
	c := &combiner[string]{Call: "topk(x, 1)"}
	must(t, c.Setup())
	for encoded := range 8 {
		ship := func(a *accumulator, step int) *accumulator {
			for range 2 * (encoded >> step & 1) {
				state, err := encodeAccumulator(a)
				must(t, err)
				a = decodeAccumulator(state)
			}
			return a
		}
		fill := func(a *accumulator, rows int) *accumulator {
			for range rows {
				_, err := c.AddInput(a, "a")
				must(t, err)
			}
			return a
		}
		a, err := c.MergeAccumulators(ship(fill(c.CreateAccumulator(), 700), 0),
			ship(fill(c.CreateAccumulator(), 30), 1))
		must(t, err)
		a, err = c.MergeAccumulators(a, ship(c.CreateAccumulator(), 0))
		must(t, err)
		got, err := c.ExtractOutput(fill(ship(a, 2), 1))
		if want := `[{"item":"a","count":731,"low":731,"high":731,"certain":true}]`; got != want || err != nil {
			t.Errorf("encoded at %03b: got %s, %v", encoded, got, err)
		}
	}
	if _, err := c.ExtractOutput(decodeAccumulator([]byte("junk"))); !errors.Is(err, core.ErrCorrupt) {
		t.Errorf("a broken state gave %v", err)
	}
}

func TestWeightsThatAreNoCountAreRefused(t *testing.T) {
	for _, weight := range []any{math.NaN(), math.Inf(1), uint64(math.MaxUint64), "many"} {
		c := &combiner[string]{Call: "topk('a', 1, w)"}
		must(t, c.Setup())
		a, err := c.AddInput(c.CreateAccumulator(), weight)
		must(t, err)
		if _, err := c.ExtractOutput(a); err == nil || !strings.Contains(err.Error(), "topk: weight") {
			t.Errorf("the weight %v gave %v", weight, err)
		}
	}
}
