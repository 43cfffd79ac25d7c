package topk_test

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

func ExamplePipeline() {
	p, err := topk.NewPipeline(topk.Config{K: 2})
	if err != nil {
		log.Fatal(err)
	}
	defer p.Close()
	if err := p.AddStrings([]string{"/home", "/cart", "/home", "/help", "/home", "/cart"}); err != nil {
		log.Fatal(err)
	}
	for _, e := range p.Top(2) { // from any goroutine, while others add
		fmt.Println(e.Item, e.Count)
	}
	// Output:
	// /home 3
	// /cart 2
}

func TestPipelineEqualsSummary(t *testing.T) {
	t.Parallel()
	for seed := range uint64(18) {
		rng := rand.New(rand.NewPCG(seed, 2))
		config := topk.Config{K: 5, Capacity: []int{7, 300, 1500}[seed%3]}
		s, p := must(topk.New(config)), must(topk.NewPipeline(config))
		for round := range uint64(8) {
			keys := synthetic.Zipf(seed<<8|round, 1+rng.IntN(1<<(8+round)), 5000, float64(seed/3%3))
			var items core.Column
			var weights *core.Column
			switch kind := rng.IntN(4); kind {
			case 0:
				succeed(errors.Join(s.AddInts(keys), p.AddInts(keys)))
			case 1:
				succeed(errors.Join(s.AddStrings(synthetic.Text(keys)), p.AddStrings(synthetic.Text(keys))))
			default:
				if kind == 3 && seed >= 9 {
					weights = new(core.Column)
				}
				for i, key := range keys {
					if seed%4 == 1 && i%3 == 0 {
						items.AppendSpelled(mixedItem(key), core.Text(fmt.Sprint("shown as ", key)))
					} else {
						items.Append(mixedItem(key))
					}
					if i%50 == 0 {
						items.Kinds[i] = core.KindNull
					}
					if weights != nil {
						weights.Append([]weigher{signed, quarters}[seed%2](rng).Item())
					}
				}
				succeed(errors.Join(s.AddColumn(&items, weights), p.AddColumn(&items, weights)))
			}
			clear(keys) // the caller may reuse its memory at once
			clear(items.Bytes)
			got, gotErr := p.HeavyHitters(0.05)
			want, wantErr := s.HeavyHitters(0.05)
			item := core.Int(2654435761)
			sameError := fmt.Sprint(gotErr) == fmt.Sprint(wantErr)
			if !slices.Equal(got, want) || !sameError || !slices.Equal(p.Top(5), s.Top(5)) ||
				p.Estimate(item) != s.Estimate(item) || !bytes.Equal(stateOf(p.Snapshot()), stateOf(s)) {
				t.Fatalf("seed %d, round %d: the pipeline differs from the summary", seed, round)
			}
		}
		p.Close()
	}
}

// The table's goroutine reads part of a long call from the caller's memory, and a different part each time.
func TestPipelineSharesLongCalls(t *testing.T) {
	t.Parallel()
	for seed, skew := range []float64{0, 0.8, 1.5, 2.5} {
		config := topk.Config{K: 5, Capacity: []int{1000, 300}[seed%2]}
		s, p := must(topk.New(config)), must(topk.NewPipeline(config))
		for round, rows := range []int{4096, 40_001, 5003, 16_385, 4097, 33_000} {
			keys := synthetic.Zipf(uint64(seed<<8|round), rows, 50_000, skew)
			var items core.Column
			for _, key := range keys {
				items.Append(core.Text(fmt.Sprint(strings.Repeat("/folder", int(key&3)), key)))
			}
			succeed(errors.Join(s.AddColumn(&items, nil), p.AddColumn(&items, nil)))
			clear(items.Bytes)
			succeed(errors.Join(s.AddInts(keys), p.AddInts(keys)))
			clear(keys)
		}
		p.Close()
		if !bytes.Equal(stateOf(p.Snapshot()), stateOf(s)) {
			t.Errorf("Zipf %v: the pipeline differs from the summary", skew)
		}
	}
}

func TestPipelineAnswersDuringAddsAndClose(t *testing.T) {
	// Not parallel: it counts the goroutines of the whole process.
	before := runtime.NumGoroutine()
	p, keys := must(topk.NewPipeline(topk.Config{K: 50})), synthetic.Zipf(1, 100_000, 50, 1)
	var adders, askers sync.WaitGroup
	for range 3 {
		adders.Go(func() { succeed(p.AddInts(keys)) })
		askers.Go(func() {
			for last, after := int64(0), 0; after < 20; {
				var sum int64
				for _, e := range p.Top(50) {
					sum += e.Count.Int()
				}
				if sum < last {
					t.Errorf("saw %d rows after %d", sum, last)
				}
				last = sum
				if sum == 300_000 {
					after++
				}
			}
		})
	}
	adders.Wait()
	p.Close()
	askers.Wait()
	p.Close()
	if err := p.AddInts(keys); !errors.Is(err, core.ErrInvalid) || p.Snapshot().Rows() != 300_000 {
		t.Errorf("after Close: %v, and %d rows", err, p.Snapshot().Rows())
	}
	for start := time.Now(); runtime.NumGoroutine() > before; {
		time.Sleep(time.Millisecond)
		if time.Since(start) > 5*time.Second {
			t.Fatal("a goroutine outlived Close")
		}
	}
}

func TestPipelineRefusesWholeCalls(t *testing.T) {
	t.Parallel()
	p := must(topk.NewPipeline(topk.Config{K: 1}))
	defer p.Close()
	succeed(p.AddColumn(core.ColumnOf(core.Int(1)), core.ColumnOf(core.Int(math.MaxInt64-1))))
	if err := p.AddInts([]int64{1, 2}); !errors.Is(err, core.ErrOverflow) {
		t.Errorf("overflow: %v", err)
	}
	if err := p.AddStrings([]string{"a", strings.Repeat("x", core.MaxItemBytes+1)}); !errors.Is(err, core.ErrLimit) {
		t.Errorf("a long item: %v", err)
	}
	if rows := p.Snapshot().Rows(); rows != 1 {
		t.Errorf("%d rows, want 1", rows)
	}
}

// Top selects from counters that are not trimmed. A decoded state is trimmed,
// and asking it for everything sorts it whole.
func TestTopEqualsSortingTheState(t *testing.T) {
	t.Parallel()
	for seed := range uint64(400) {
		capacity := 5 + int(seed%40)
		rows := zipfRows(seed, 50+int(seed), 200, float64(seed%4)/2, core.Int, []weigher{one, one, whole}[seed%3])
		s := summarize(topk.Config{K: 3, Capacity: capacity}, rows)
		stored := must(topk.Decode(stateOf(s)))
		all := stored.Top(capacity)
		for k := range len(all) + 1 {
			want, rival := slices.Clone(all[:k]), stored.MaxError().Int()
			for _, e := range all[k:] {
				rival = max(rival, e.High.Int())
			}
			for i := range want {
				want[i].Certain = want[i].Low.Int() >= rival
			}
			if got := s.Top(k); !slices.Equal(got, want) {
				t.Fatalf("seed %d: Top(%d) is %v, want %v", seed, k, got, want)
			}
		}
	}
}
