package core_test

import (
	"reflect"
	"testing"

	"github.com/freqsql/freqsql/core"
)

func TestAppendRowEqualsAppendingTheItem(t *testing.T) {
	t.Parallel()
	items := []core.Item{{}, core.Int(-7), core.Real(0.5), core.Text("ab"), core.Text(""), core.Blob([]byte{0, 1})}
	plain, spelled := core.ColumnOf(items...), new(core.Column)
	spelled.AppendSpelled(core.Text("cd"), core.Text("Cd"))

	got, want := core.ColumnOf(core.Text("first")), core.ColumnOf(core.Text("first"))
	for range 2 { // plain rows come both before and after one with a spelling
		for row, item := range items {
			got.AppendRow(plain, row)
			want.Append(item)
		}
		got.AppendRow(spelled, 0)
		want.AppendSpelled(core.Text("cd"), core.Text("Cd"))
	}
	clear(plain.Bytes) // the copy must not share them
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v; want %v", got, want)
	}
}
