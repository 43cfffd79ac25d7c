package hhh

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/freqsql/freqsql/core"
)

// The states differ in size and in their kind of weight, so that memory left over from one would show in the next.
func TestMergeStateIsDecodeAndThenMerge(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(17, 0))
	var direct, decoded Summary
	for round := range 30 {
		part, err := New(Config{Columns: []Hierarchy{IP}, Phi: 0.2, Capacity: 64 << (round % 2)})
		if err != nil {
			t.Fatal(err)
		}
		for range 1 + random.IntN(400) {
			weight := core.Integer(int64(random.IntN(9) - round%3))
			if round%7 == 6 {
				weight = core.Float(random.Float64())
			}
			address := fmt.Sprintf("10.%d.%d.1", random.IntN(9), random.IntN(99))
			err = errors.Join(err, part.AddWeight(weight, core.Text(address)))
		}
		state, stateErr := part.MarshalBinary()
		other, decodeErr := Decode(state)
		err = errors.Join(err, stateErr, decodeErr, decoded.Merge(other), direct.MergeState(state))
		want, wantErr := decoded.MarshalBinary()
		got, gotErr := direct.MarshalBinary()
		if err := errors.Join(err, wantErr, gotErr); err != nil || !bytes.Equal(got, want) {
			t.Fatalf("round %d: the states differ, or %v", round, err)
		}
		if err := direct.MergeState(state[:len(state)-1]); !errors.Is(err, core.ErrCorrupt) {
			t.Fatalf("round %d: a state that is cut short gives %v", round, err)
		}
	}
}
