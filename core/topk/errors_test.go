package topk_test

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
)

func TestBadConfigIsRefused(t *testing.T) {
	t.Parallel()
	for want, configs := range map[error][]topk.Config{
		core.ErrInvalid: {
			{}, {K: -1}, {Phi: 1.5}, {Phi: math.NaN()}, {K: 5, Capacity: 4},
			{K: 1, Epsilon: 1}, {K: 1, Capacity: 9, Epsilon: 0.1},
		},
		core.ErrLimit: {
			{K: core.MaxK + 1}, {K: 1, Capacity: core.MaxCapacity + 1}, {Phi: 1e-9}, {K: 1, Epsilon: 1e-9},
		},
	} {
		for _, config := range configs {
			if _, err := topk.New(config); !errors.Is(err, want) {
				t.Errorf("%+v gave %v, want %v", config, err, want)
			}
		}
	}
}

func TestAFailureChangesNothing(t *testing.T) {
	t.Parallel()
	config, x := topk.Config{K: 3, Capacity: 8}, core.Text("x")
	s := summarize(config, zipfRows(1, 500, 100, 1, textItem, signed))
	before := stateOf(s)
	tooLong := strings.Repeat("x", core.MaxItemBytes+1)
	endingIn := func(last ...core.Item) *core.Column {
		return core.ColumnOf(append(slices.Repeat([]core.Item{core.Int(2)}, 3000-len(last)), last...)...)
	}
	refused := func(name string, err, want error) {
		t.Helper()
		if !errors.Is(err, want) || !bytes.Equal(stateOf(s), before) {
			t.Fatalf("%s gave %v; want %v and no change", name, err, want)
		}
	}
	refused("NaN", s.AddWeight(x, core.Float(math.NaN())), core.ErrInvalid)
	refused("largest weight", s.AddWeight(x, core.Integer(math.MaxInt64)), core.ErrOverflow)
	refused("smallest weight", s.AddWeight(x, core.Integer(math.MinInt64)), core.ErrOverflow)
	refused("huge real", s.AddWeight(x, core.Float(math.MaxFloat64)), core.ErrOverflow)
	refused("long item", s.Add(core.Text(tooLong)), core.ErrLimit)
	refused("long string", s.AddStrings([]string{"a", tooLong}), core.ErrLimit)
	refused("long row", s.AddColumn(endingIn(core.Text(tooLong)), nil), core.ErrLimit)
	refused("few weights", s.AddColumn(endingIn(), core.ColumnOf(core.Int(1))), core.ErrInvalid)
	refused("text weight", s.AddColumn(endingIn(), endingIn(core.Real(0.5), x)), core.ErrInvalid)
	refused("infinite weight", s.AddColumn(endingIn(), endingIn(core.Real(math.Inf(1)))), core.ErrInvalid)
	refused("column overflow", s.AddColumn(endingIn(), endingIn(core.Int(math.MaxInt64))), core.ErrOverflow)
	heaviest := summarize(topk.Config{K: 99}, []row{{x, core.Integer(math.MaxInt64)}})
	refused("merge overflow", s.Merge(heaviest), core.ErrOverflow)
	refused("collation", s.Merge(must(topk.New(topk.Config{K: 99, Collation: "nocase"}))), core.ErrMismatch)
	refused("unmarshal", s.UnmarshalBinary(before[:len(before)-1]), core.ErrCorrupt)
}

func TestCountsAreExactUpToTheLargestInteger(t *testing.T) {
	t.Parallel()
	longest := core.Text(strings.Repeat("x", core.MaxItemBytes))
	s := summarize(topk.Config{K: 1}, []row{{longest, core.Integer(math.MaxInt64 - 1)}, {longest, core.Integer(1)}})
	top := must(topk.Decode(stateOf(s))).Top(1)
	if top[0].Item != longest || top[0].Low != core.Integer(math.MaxInt64) {
		t.Errorf("got %s with %v", top[0].Item.Quoted(), top[0].Bounds)
	}
	if err := s.AddInts([]int64{1}); !errors.Is(err, core.ErrOverflow) {
		t.Errorf("one more row gave %v, want ErrOverflow", err)
	}
}
