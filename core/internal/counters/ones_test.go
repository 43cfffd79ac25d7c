package counters

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
	"github.com/freqsql/freqsql/internal/wire"
)

func stateOf(t *testing.T, c *Counters) []byte {
	w := wire.Begin(nil, wire.TopK)
	c.Write(w)
	state, err := w.Seal()
	if err != nil {
		t.Fatal(err)
	}
	return state
}

func TestShortcutsChangeNoState(t *testing.T) {
	t.Parallel()
	forms := []func(key int64) core.Item{
		core.Int,
		func(key int64) core.Item { return core.Text(fmt.Sprint(key)) },
		func(key int64) core.Item { return core.Text(fmt.Sprintf("%0*d", 10+key%20, key)) },
		func(key int64) core.Item {
			return [...]core.Item{{}, core.Int(key), core.Int(key), core.Blob(fmt.Append(nil, key))}[key%4]
		},
		func(key int64) core.Item { return core.Real(float64(key)) }, // an integer with a spelling
	}
	sieved := 0
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 0))
		capacity := []int{70, 300, 1500}[seed%3]
		batched, single := New(capacity, 10), New(capacity, 10)
		keys, form := synthetic.Zipf(seed, 40_000, 30_000, float64(seed%4)*0.4), forms[seed%5]
		for len(keys) > 0 {
			var column core.Column
			if random.IntN(4) == 0 {
				form = forms[random.IntN(len(forms))]
			}
			for _, key := range keys[:min(len(keys), 1+random.IntN(2500))] {
				column.Append(form(key))
				v, spelling := keyset.ValueOf(form(key))
				if v.Kind() != core.KindNull && single.Add(v, spelling, core.Integer(1)) != nil {
					t.Fatal("a row was refused")
				}
			}
			if _, err := batched.AddColumn(&column, nil); err != nil {
				t.Fatal(err)
			}
			keys = keys[column.Len():]
			if batched.fast != nil && batched.fast.sieve != nil {
				sieved++
			}
			if (len(keys) == 0 || random.IntN(10) == 0) && !bytes.Equal(stateOf(t, &batched), stateOf(t, &single)) {
				t.Fatalf("seed %d: the states differ with %d rows to go", seed, len(keys))
			}
		}
	}
	if sieved < 200 {
		t.Errorf("the sieve was in use after only %d batches", sieved)
	}
}
