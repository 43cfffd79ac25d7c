package drivertest

import (
	"fmt"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

// stateRows is enough for several batches, and for the large ones of a long group.
const stateRows = 52_000

// An argument is an SQL expression of the row's number i, and the same in Go.
type argument struct {
	sql   string
	value func(i int64) core.Item
}

func integer(n int64) argument {
	return argument{fmt.Sprint(n), func(int64) core.Item { return core.Int(n) }}
}

func text(s string) argument {
	return argument{"'" + s + "'", func(int64) core.Item { return core.Text(s) }}
}

var (
	rowNumber = argument{"i", core.Int}
	address   = argument{"i * i % 99991", func(i int64) core.Item { return core.Int(i * i % 99991) }}
	weight    = argument{"i % 4", func(i int64) core.Item { return core.Int(i % 4) }}
	tenth     = argument{"0.1", func(int64) core.Item { return core.Real(0.1) }}
	anyKind   = argument{
		"CASE i % 7 WHEN 0 THEN NULL WHEN 1 THEN i % 300 WHEN 2 THEN i % 9 + 0.5 WHEN 3 THEN " +
			"CAST('b' || (i % 50) AS BLOB) " +
			"WHEN 4 THEN '' WHEN 5 THEN x'' ELSE 'é' || (i * i % 997) END",
		func(i int64) core.Item {
			return [...]core.Item{
				{}, core.Int(i % 300), core.Real(float64(i%9) + 0.5), core.Blob(fmt.Append(nil, "b", i%50)),
				core.Text(""), core.Blob(nil), core.Text(fmt.Sprint("é", i*i%997)),
			}[i%7]
		},
	}
)

// The drivers cannot all be linked into one program, so each is compared with the catalog, given the rows as one batch.
func (d Driver) statesAreTheBytesThatTheCatalogGives(t *testing.T) {
	db := d.open(t)
	for _, call := range []struct {
		name string
		args []argument
	}{
		{"topk_state", []argument{anyKind, integer(5), weight, text("capacity=64")}},
		{"topk_state", []argument{anyKind, integer(5)}}, // the call that has a path of its own
		{"heavy_hitters_state", []argument{anyKind, tenth}},
		{"cm_state", []argument{anyKind, weight}},
		{"decayed_freq_state", []argument{anyKind, rowNumber, integer(5), integer(9000)}},
		{"hhh_prefix_state", []argument{address, tenth}},
	} {
		name, args := call.name, call.args
		expressions := make([]string, len(args))
		for i, arg := range args {
			expressions[i] = arg.sql
		}
		var got []byte
		err := db.QueryRow(numbers(stateRows) + "SELECT " + name + "(" + strings.Join(expressions,
			", ") + ") FROM n").Scan(&got)
		if err != nil {
			t.Fatal(err)
		}
		if want := stateFromCatalog(t, udf.Lookup(name), args); len(got) == 0 || string(got) != want {
			t.Errorf("%s gave a state of %d bytes that differs from the catalog's, of %d", name, len(got), len(want))
		}
	}
}

func stateFromCatalog(t *testing.T, f *udf.Function, args []argument) string {
	constants, columns := make([]core.Item, len(args)), make([]core.Column, len(args))
	for at, arg := range args {
		constants[at] = arg.value(1)
		for i := range int64(stateRows) {
			columns[at].Append(arg.value(i + 1))
		}
	}
	call, err := f.Bind(constants, udf.Env{})
	if err != nil {
		t.Fatal(err)
	}
	accumulator := call.Start()
	if err := accumulator.Add(columns); err != nil {
		t.Fatal(err)
	}
	state, err := accumulator.Result()
	if err != nil {
		t.Fatal(err)
	}
	return state.Text()
}
