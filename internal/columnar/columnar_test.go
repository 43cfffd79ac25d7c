package columnar_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
)

type row struct{ item, spelling core.Item }

func rowsOf(c core.Column) []row {
	rows := make([]row, c.Len())
	for i := range rows {
		rows[i].item = c.At(i)
		if len(c.Spellings) > 0 {
			rows[i].spelling = c.Spellings[i]
		}
	}
	return rows
}

// randomColumn gives spellings to about half of its columns.
func randomColumn(random *rand.Rand) (c core.Column) {
	isSpelled := random.IntN(2) == 0
	for range random.IntN(12) {
		n := random.IntN(30)
		items := []core.Item{
			{}, core.Int(int64(n)), core.Real(0.5), core.Text(strings.Repeat("a", n)), core.Blob([]byte{byte(n)}),
		}
		item := items[random.IntN(len(items))]
		if isSpelled && n%2 == 0 {
			c.AppendSpelled(item, core.Int(int64(n)))
		} else {
			c.Append(item)
		}
	}
	return c
}

func TestColumnsChangeAsListsOfRowsDo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		c, other := randomColumn(random), randomColumn(random)
		rows := slices.Concat(rowsOf(c), rowsOf(other))
		columnar.Append(&c, &other)
		if got := rowsOf(c); !slices.Equal(got, rows) {
			t.Fatalf("Append gives %v, want %v", got, rows)
		}

		to := random.IntN(len(rows) + 1)
		from := random.IntN(to + 1)
		batch := columnar.SliceBatch(nil, []core.Column{c, {}}, from, to)
		if got := rowsOf(batch[0]); !slices.Equal(got, rows[from:to]) || batch[1].Len() != 0 {
			t.Fatalf("SliceBatch gives %v, want %v and an empty column", batch, rows[from:to])
		}

		kept := random.Perm(len(rows))[:to]
		slices.Sort(kept)
		var want []row
		for _, i := range kept {
			want = append(want, rows[i])
		}
		var constant core.Column
		columnar.Keep(&constant, kept)
		columnar.Keep(&c, kept)
		if got := rowsOf(c); !slices.Equal(got, want) || constant.Len() != 0 {
			t.Fatalf("Keep gives %v and %v, want %v and an empty column", got, constant, want)
		}
	}
}
