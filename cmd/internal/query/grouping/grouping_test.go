package grouping

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
)

// A row has an integer, a real and a text, each perhaps NULL, and then its rowid.
type row [4]core.Item

// batches yields rows a few at a time, with a last column that is not read.
type batches struct{ rows []row }

func (b *batches) Next(context.Context) (columns []core.Column, rowids []uint64, err error) {
	if len(b.rows) == 0 {
		return nil, nil, io.EOF
	}
	count := min(len(b.rows), 50)
	columns = make([]core.Column, 4)
	for _, r := range b.rows[:count] {
		for i := range 3 {
			columns[i].Append(r[i])
		}
		rowids = append(rowids, uint64(r[3].Int()))
	}
	b.rows = b.rows[count:]
	return columns, rowids, nil
}

func compareAsSQLite(a, b core.Item) int {
	if a.Kind() != b.Kind() || a.Kind() == core.KindNull {
		return cmp.Compare(a.Kind(), b.Kind())
	}
	switch a.Kind() {
	case core.KindInt:
		return cmp.Compare(a.Int(), b.Int())
	case core.KindReal:
		return cmp.Compare(a.Real(), b.Real())
	}
	return strings.Compare(a.Text(), b.Text())
}

func TestSorterIsAStableSort(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	texts := []string{"", "a", "ab", "b", "é", strings.Repeat("long", 200)}
	for trial := range 60 {
		distinct := []int{1, 3, 1000}[trial%3]
		rows := make([]row, trial*100)
		for i := range rows {
			number := random.IntN(distinct) - distinct/2
			rows[i] = row{
				core.Int(int64(number)), core.Real(float64(random.IntN(7)-3) / 2),
				core.Text(texts[random.IntN(len(texts))]), core.Int(int64(i + 1)),
			}
			if column := random.IntN(12); column < 3 {
				rows[i][column] = core.Item{}
			}
		}
		var keys []Key
		for _, column := range random.Perm(3)[:1+random.IntN(3)] {
			keys = append(keys, Key{column, random.IntN(2) == 0})
		}
		want := slices.SortedStableFunc(slices.Values(rows), func(a, b row) int {
			for _, key := range keys {
				order := compareAsSQLite(a[key.Column], b[key.Column])
				if key.Descending {
					order = -order
				}
				if order != 0 {
					return order
				}
			}
			return 0
		})

		sorter := NewSorter(&batches{rows}, keys)
		if trial%2 == 0 {
			sorter.runBytes = 20_000
		}
		var got []row
		for {
			columns, rowids, err := sorter.Next(t.Context())
			if errors.Is(err, io.EOF) {
				break
			}
			if err != nil || columns[3].Len() > 0 {
				t.Fatalf("got %v, or rows in a column that was not read", err)
			}
			for i, rowid := range rowids {
				got = append(got, row{columns[0].At(i), columns[1].At(i), columns[2].At(i), core.Int(int64(rowid))})
			}
		}
		sorter.Close()
		if !slices.Equal(got, want) {
			t.Fatalf("trial %d, by %v: the rows differ", trial, keys)
		}
	}
}
