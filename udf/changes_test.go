package udf_test

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
	"github.com/freqsql/freqsql/udf"
)

func stateOfKeys(t *testing.T, function string, constants []core.Item, keys []int64) []byte {
	call, err := udf.Lookup(function).Bind(append([]core.Item{{}}, constants...), udf.Env{})
	if err != nil {
		t.Fatal(err)
	}
	columns := make([]core.Column, 1+len(constants))
	for _, key := range keys {
		columns[0].Append(core.Int(key))
		columns[len(columns)-2].Append(core.Int(1))
	}
	counts := call.Start()
	addErr := counts.Add(columns)
	state, err := counts.State()
	if err := errors.Join(addErr, err); err != nil {
		t.Fatal(err)
	}
	return state
}

func TestChangesAndBoundsHoldTheTruth(t *testing.T) {
	for seed := range uint64(20) {
		earlier, later := synthetic.Zipf(seed, 3000, 500, 1), synthetic.Zipf(seed+99, 2000, 500, 1)
		counts := [2]map[int64]float64{{}, {}}
		for i := range later {
			later[i] += later[i] % 3 // so some favourites are new
			counts[1][later[i]]++
		}
		for _, key := range earlier {
			counts[0][key]++
		}
		options := core.Text([]string{"capacity=20", "capacity=30, deletes=matched"}[seed%2])
		constants := []core.Item{core.Int(5), {}, options}
		oldState := stateOfKeys(t, "topk_state", constants, earlier)
		newState := stateOfKeys(t, "topk_state", constants, later)
		scale := []float64{1, 0.5, 2}[seed%3]
		changes, err := udf.Changes(oldState, newState, core.ChangeOptions{Scale: scale})
		if err != nil || len(changes) < 20 || !changes[0].Certain {
			t.Fatalf("got %v, %v", changes, err)
		}
		for _, c := range changes {
			want := counts[1][c.Item.Int()] - scale*counts[0][c.Item.Int()]
			isWronglyCertain := c.Certain && want*c.Delta.Count.Float() <= 0
			if c.Delta.Low.Float() > want || c.Delta.High.Float() < want || isWronglyCertain {
				t.Errorf("%v changed by %v, but has %+v", c.Item, want, c)
			}
		}
		countMin := stateOfKeys(t, "cm_state", []core.Item{{}, core.Text("width=40, depth=7")}, earlier)
		for key, want := range counts[0] {
			for _, state := range [][]byte{oldState, countMin} {
				b, err := udf.Bounds(state, core.Int(key), time.Time{}, udf.Env{})
				if err != nil || b.Low.Float() > want || b.High.Float() < want {
					t.Fatalf("%d occurs %v times, but has %+v, %v", key, want, b, err)
				}
			}
		}
	}
}

func TestAChangeThatIsProvedComesBeforeALostCount(t *testing.T) {
	keys := synthetic.Zipf(1, 5000, 500, 1)
	favourite := slices.MaxFunc(keys, func(a, b int64) int { return occurrences(keys, a) - occurrences(keys, b) })
	rough := stateOfKeys(t, "topk_state", []core.Item{core.Int(5), {}, core.Text("capacity=12")}, keys)
	more := slices.Concat(keys, slices.Repeat([]int64{favourite}, 5))
	fine := stateOfKeys(t, "topk_state", []core.Item{core.Int(5), {}, {}}, more)
	changes, err := udf.Changes(rough, fine, core.ChangeOptions{K: 1})
	all, _ := udf.Changes(rough, fine, core.ChangeOptions{})
	if err != nil || !changes[0].Certain || all[0].Certain {
		t.Errorf("the top change is %+v, and the largest difference %+v, %v", changes, all[0], err)
	}
}

func occurrences(keys []int64, key int64) (n int) {
	for _, k := range keys {
		if k == key {
			n++
		}
	}
	return n
}
