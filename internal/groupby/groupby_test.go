package groupby

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
)

// A testGroup lists the rows of one key. A row has a value and its spelling from each of two columns.
type testGroup struct {
	key  core.Item
	rows [][4]core.Item
}

func rowAt(batch []core.Column, row int) (values [4]core.Item) {
	for i, c := range []core.Column{batch[0], batch[2]} {
		values[2*i] = c.At(row)
		if len(c.Spellings) > 0 {
			values[2*i+1] = c.Spellings[row]
		}
	}
	return values
}

func feedTestGroup(g *testGroup, run []core.Column) error {
	if run[0].Len() == 0 || run[1].Len() != 0 {
		return fmt.Errorf("a run has %d rows, and its constant %d", run[0].Len(), run[1].Len())
	}
	for row := range run[0].Len() {
		g.rows = append(g.rows, rowAt(run, row))
	}
	return nil
}

// randomKey returns an item, and the key of the group that it belongs to.
func randomKey(random *rand.Rand, distinct int) (item, key core.Item) {
	n := random.IntN(distinct)
	switch random.IntN(7) {
	case 0:
		item = core.Int(int64(n))
	case 1:
		return core.Real(float64(n)), core.Int(int64(n))
	case 2:
		item = core.Real(float64(n) + 0.5)
	case 3:
		item = core.Text(strings.Repeat("a", n%20) + fmt.Sprint(n)) // on both sides of shortTextBytes
	case 4:
		item = core.Text(strings.Repeat("\x00", n%20))
	case 5:
		item = core.Blob(make([]byte, n%20))
	}
	return item, item
}

func TestTableAgreesWithAMapOfLists(t *testing.T) {
	for _, distinct := range []int{1, 30, 16 << 10} {
		random := rand.New(rand.NewPCG(1, uint64(distinct)))
		var table Table[*testGroup]
		var order []core.Item
		want := map[core.Item][][4]core.Item{}
		var keys core.Column
		batch := make([]core.Column, 3)
		start := func(key core.Item, row int) (*testGroup, error) {
			if first := want[key][0]; first != rowAt(batch, row) {
				return nil, fmt.Errorf("%v starts at the row %v, want %v", key, rowAt(batch, row), first)
			}
			return &testGroup{key: key}, nil
		}
		for range 200 {
			keys.Reset()
			batch[0].Reset()
			batch[2].Reset()
			isSpelled := random.IntN(20) == 0
			for row := range random.IntN(300) {
				item, key := randomKey(random, distinct)
				keys.Append(item)
				batch[0].Append(core.Int(random.Int64()))
				if value, _ := randomKey(random, 100); isSpelled {
					batch[2].AppendSpelled(value, core.Int(int64(row)))
				} else {
					batch[2].Append(value)
				}
				if want[key] == nil {
					order = append(order, key)
				}
				want[key] = append(want[key], rowAt(batch, row))
			}
			err := table.Add(&keys, batch, start, feedTestGroup)
			if err == nil && random.IntN(10) == 0 {
				err = table.Flush(feedTestGroup)
			}
			if err != nil {
				t.Fatal(err)
			}
		}
		if err := table.Flush(feedTestGroup); err != nil {
			t.Fatal(err)
		}
		if len(table.Groups()) != len(order) {
			t.Fatalf("got %d groups, want %d", len(table.Groups()), len(order))
		}
		for i, g := range table.Groups() {
			if key := order[i]; g.key != key || !slices.Equal(g.rows, want[key]) {
				t.Fatalf("group %d is %v with the rows %v, want %v with %v", i, g.key, g.rows, key, want[key])
			}
		}
	}
}

func TestTableFlushesOnceItIsFull(t *testing.T) {
	const batchRows = 1024
	for _, c := range []struct {
		groups, rowsToFlush int
		value               core.Item
	}{
		{1, 2 * rowsPerRun, core.Int(1)},
		{batchRows, fullRows, core.Int(1)},
		{batchRows, 4 * batchRows, core.Blob(make([]byte, fullBytes/4/batchRows))},
	} {
		var keys core.Column
		for row := range batchRows {
			keys.Append(core.Int(int64(row % c.groups)))
		}
		values := core.ColumnOf(slices.Repeat([]core.Item{c.value}, batchRows)...)
		var table Table[int]
		start := func(core.Item, int) (int, error) { return 0, nil }
		fed := 0
		feed := func(_ int, run []core.Column) error {
			fed += run[0].Len()
			return nil
		}
		// The first flush comes before the number of groups is known.
		rows := rowsPerRun + 3*c.rowsToFlush - batchRows
		for range rows / batchRows {
			if err := table.Add(&keys, []core.Column{*values}, start, feed); err != nil {
				t.Fatal(err)
			}
		}
		if want := rowsPerRun + 2*c.rowsToFlush; fed != want {
			t.Errorf("with %d groups, %d of %d rows were fed, want %d", c.groups, fed, rows, want)
		}
	}
}

func TestTableStopsAtAGroupThatCannotStart(t *testing.T) {
	refused := errors.New("too many groups")
	var table Table[*testGroup]
	keys := core.ColumnOf(core.Int(1), core.Int(2), core.Int(3))
	err := table.Add(keys, []core.Column{*keys}, func(key core.Item, _ int) (*testGroup, error) {
		if key == core.Int(2) {
			return nil, refused
		}
		return &testGroup{key: key}, nil
	}, feedTestGroup)
	if !errors.Is(err, refused) || len(table.Groups()) != 1 {
		t.Errorf("got %d groups and %v, want one and %v", len(table.Groups()), err, refused)
	}
}

func TestSorterIsEmptyAfterAnError(t *testing.T) {
	var sorter Sorter
	failure := errors.New("failure")
	var fed []string
	feed := func(number int32, run []core.Column) error {
		fed = append(fed, fmt.Sprint(number, run[0].Words))
		return failure
	}
	for _, numbers := range [][]int32{{9, 4, 4}, {0, 1, 0}} {
		sorter.Add(numbers, []core.Column{*core.ColumnOf(core.Int(1), core.Int(2), core.Int(3))})
		if err := sorter.Flush(feed); !errors.Is(err, failure) {
			t.Errorf("got %v, want %v", err, failure)
		}
	}
	if want := []string{"4 [2 3]", "0 [1 3]"}; !slices.Equal(fed, want) {
		t.Errorf("got the runs %q, want %q", fed, want)
	}
}
