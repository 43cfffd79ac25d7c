package topk_test

import (
	"bytes"
	"errors"
	"math"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
)

func FuzzFromDataSketches(f *testing.F) {
	for _, keys := range []int{3, 100} {
		config := topk.Config{K: 2, Capacity: 6}
		f.Add(must(summarize(config, zipfRows(1, 200, keys, 1, core.Int, whole)).ToDataSketches()), false)
		f.Add(must(summarize(config, zipfRows(1, 200, keys, 1, textItem, one)).ToDataSketches()), true)
	}
	f.Add((&peer{capacity: 6}).bytes(), true)
	f.Add((&peer{6, math.MaxInt64, math.MaxInt64, nil}).bytes(), false)
	f.Fuzz(func(t *testing.T, sketch []byte, isText bool) {
		kind := core.KindInt
		if isText {
			kind = core.KindText
		}
		s, err := topk.FromDataSketches(sketch, kind)
		if errors.Is(err, core.ErrCorrupt) || errors.Is(err, core.ErrLimit) {
			return
		}
		state := stateOf(must(s, err))
		s = must(topk.Decode(state))
		if again, err := s.ToDataSketches(); err == nil && s.Total().Int() > 0 {
			if back := must(topk.FromDataSketches(again, kind)); !bytes.Equal(stateOf(back), state) {
				t.Fatalf("%x came back as %x", sketch, again)
			}
		}
		for _, err := range []error{s.Merge(s), s.AddInts([]int64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13})} {
			if err != nil && !errors.Is(err, core.ErrOverflow) {
				t.Fatal(err)
			}
		}
		for _, e := range must(topk.Decode(stateOf(s))).Top(10) {
			if e.Low.Int() < 0 || e.Low.Int() > e.High.Int() || e.High.Int() > s.Total().Int() {
				t.Fatalf("%v in a total of %v", e, s.Total())
			}
		}
	})
}
