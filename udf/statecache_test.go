package udf

import (
	"errors"
	"sync"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
)

// stateWith returns a state in which the item 1 has the given count.
func stateWith(t *testing.T, count int64) []byte {
	t.Helper()
	s, err := topk.New(topk.Config{K: 1})
	if err != nil {
		t.Fatal(err)
	}
	if err := s.AddWeight(core.Int(1), core.Integer(count)); err != nil {
		t.Fatal(err)
	}
	state, err := s.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	return state
}

func getChecked(t *testing.T, c *stateCache, state []byte, want int64) *decodedState {
	t.Helper()
	decoded, err := c.get(BorrowState(state))
	if err != nil {
		t.Error(err)
		return nil
	}
	if got, err := estimateOf.inState(decoded, core.Int(1), Env{}); got != core.Int(want) {
		t.Errorf("got %v, %v; want %d", got, err, want)
	}
	return decoded
}

func TestStatesInTurnAtOneAddressStayDecodedAndApart(t *testing.T) {
	c := stateCache{limit: maxCacheBytes}
	buffer := stateWith(t, 1)
	first := map[int64]*decodedState{}
	for i := range int64(12) {
		count := 1 + i%4
		copy(buffer, stateWith(t, count))
		decoded := getChecked(t, &c, buffer, count)
		if i < 4 {
			first[count] = decoded
		} else if decoded != first[count] {
			t.Errorf("state %d was decoded again", count)
		}
	}
	buffer[7] ^= 1 // the fingerprint stays the same
	if _, err := c.get(BorrowState(buffer)); !errors.Is(err, core.ErrCorrupt) {
		t.Errorf("a changed state gave %v; want ErrCorrupt", err)
	}
}

func TestCacheKeepsToItsLimit(t *testing.T) {
	c := stateCache{limit: 10_000}
	var all sync.WaitGroup
	for range 4 {
		all.Go(func() {
			for count := int64(1); count < 100; count++ {
				getChecked(t, &c, stateWith(t, count), count)
			}
		})
	}
	all.Wait()
	if c.bytes > c.limit || len(c.entries) < 2 {
		t.Errorf("%d states take %d bytes; want several in at most %d", len(c.entries), c.bytes, c.limit)
	}
}

func TestStateOverTheLimitIsKeptAloneUntilIdle(t *testing.T) {
	c := stateCache{limit: 1}
	getChecked(t, &c, stateWith(t, 1), 1)
	decoded := getChecked(t, &c, stateWith(t, 2), 2)
	c.sweep()
	if getChecked(t, &c, stateWith(t, 2), 2) != decoded || len(c.entries) != 1 {
		t.Errorf("the latest state is not kept alone: %d are kept", len(c.entries))
	}
	c.sweep()
	c.sweep()
	if len(c.entries) != 0 || c.bytes != 0 {
		t.Errorf("an idle cache keeps %d states in %d bytes", len(c.entries), c.bytes)
	}
}
