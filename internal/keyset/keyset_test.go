package keyset

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/accel"
	"github.com/freqsql/freqsql/core"
)

func onEveryPath(t *testing.T, test func(t *testing.T)) {
	for _, path := range accel.Paths() { // ends on the default
		if err := accel.Use(path); err != nil {
			t.Fatal(err)
		}
		t.Run(path.String(), test)
	}
}

func intItem(n int) core.Item   { return core.Int(int64(n) - 3) }
func shortItem(n int) core.Item { return core.Text(fmt.Sprint("/item/", n)) }
func longItem(n int) core.Item  { return core.Text(fmt.Sprintf("%040d", n)) }

// mixedItem has text and BLOBs of every short length that differ only in trailing zeros.
func mixedItem(n int) core.Item {
	text := strings.Repeat("a", n/4/20) + strings.Repeat("\x00", n/4%20)
	return [...]core.Item{intItem(n), core.Real(float64(n) + 0.5), core.Text(text), core.Blob([]byte(text))}[n%4]
}

func checkResolve(t *testing.T, distinct int, item func(int) core.Item) {
	rng := rand.New(rand.NewPCG(1, 2))
	var set Set
	known := map[core.Item]ID{}
	b := NewBatch()
	defer b.Release()
	for round := range 30 {
		column := new(core.Column)
		for range []int{3, 15, 16, 17, 200, BatchRows}[round%6] {
			column.Append(item(rng.IntN(distinct)))
		}
		b.SetColumn(column, 0, column.Len())
		for row, id := range set.Resolve(b) {
			it := column.At(row)
			if known[it] == 0 {
				known[it] = id
			}
			if id != known[it] || set.Shown(id) != it {
				t.Fatalf("%s got id %d, which is %s; want id %d", it.Quoted(), id, set.Shown(id).Quoted(), known[it])
			}
		}
		if set.Len() != len(known) {
			t.Fatalf("the set has %d items, want %d", set.Len(), len(known))
		}
		if round%7 == 6 {
			var kept []ID
			before := known
			known = map[core.Item]ID{}
			for id := ID(1); int(id) <= set.Len(); id += 1 + rng.Uint32N(3) {
				kept = append(kept, id)
				known[set.Shown(id)] = ID(len(kept))
			}
			set.Retain(kept)
			for it := range before {
				if v, _ := ValueOf(it); set.Find(v) != known[it] {
					t.Fatalf("after Retain %s has id %d, want %d", it.Quoted(), set.Find(v), known[it])
				}
			}
		}
	}
	want := slices.SortedFunc(maps.Keys(known), core.Item.Compare)
	for i, id := range set.Sorted() {
		if set.Shown(id) != want[i] {
			t.Fatalf("Sorted has %s at %d, want %s", set.Shown(id).Quoted(), i, want[i].Quoted())
		}
	}
}

func TestResolveAgreesWithAMap(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		for _, item := range []func(int) core.Item{intItem, shortItem, longItem, mixedItem} {
			for _, distinct := range []int{5, 300, 5000} {
				checkResolve(t, distinct, item)
			}
		}
	})
}

func TestLongItemsWithOneHashStayApart(t *testing.T) {
	defer func(mask uint64) { longHashMask = mask }(longHashMask)
	longHashMask = 0
	if BytesKey(core.KindText, longItem(1).Text()) != BytesKey(core.KindText, longItem(2).Text()) {
		t.Fatal("the keys do not collide")
	}
	onEveryPath(t, func(t *testing.T) { checkResolve(t, 100, longItem) })
}

func TestItemsWithOneTagStayApart(t *testing.T) {
	defer func(saved [4]uint64) { seeds = saved }(seeds)
	seeds[3] = 0
	if IntKey(1).hash() != IntKey(2).hash() {
		t.Fatal("the hashes do not collide")
	}
	onEveryPath(t, func(t *testing.T) {
		for _, item := range []func(int) core.Item{intItem, shortItem, mixedItem} {
			checkResolve(t, 100, item)
		}
	})
}

func TestFilterCatchesHotItemsAndFollowsAChange(t *testing.T) {
	onEveryPath(t, func(t *testing.T) {
		for _, item := range []func(int) core.Item{intItem, shortItem} {
			var filter Filter
			var caught Caught
			b := NewBatch()
			for _, hot := range []int{3, 7} {
				column, want := new(core.Column), map[core.Item]uint64{}
				for row := range BatchRows {
					it := item(hot)
					if row%32 == 0 {
						it = item(100 + row)
					}
					column.Append(it)
					want[it]++
				}
				for range 5 {
					b.SetColumn(column, 0, BatchRows)
					filter.Apply(b, &caught)
					got := map[core.Item]uint64{}
					for i, count := range caught.Counts {
						if count > 0 {
							got[caught.Value(i).Item()] += count
						}
					}
					for row := range b.Len() {
						got[b.value(row).Item()]++
					}
					if !maps.Equal(got, want) {
						t.Fatalf("caught and missed rows are %v, want %v", got, want)
					}
				}
				if b.Len() > BatchRows/32 {
					t.Errorf("%d rows passed the filter, so %v was not caught", b.Len(), item(hot))
				}
			}
			b.Release()
		}
	})
}
