package udf_test

import (
	"encoding/binary"
	"errors"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

func TestLongItemsPassTheMemoryLimit(t *testing.T) {
	null := core.Item{}
	for name, c := range map[string]struct {
		row    []core.Item
		option string
	}{
		"topk":         {[]core.Item{null, core.Int(10)}, "capacity"},
		"decayed_freq": {[]core.Item{null, core.Int(rowTime), core.Int(10), core.Int(60)}, "lower k"},
		"hhh_prefix":   {[]core.Item{null, core.Real(0.1), core.Int(1), core.Text("hierarchy=path")}, "capacity"},
	} {
		call, err := udf.Lookup(name).Bind(c.row, udf.Env{})
		if err != nil {
			t.Fatal(err)
		}
		a, item, rows := call.Start(), make([]byte, 1_000_000), 0
		for ; err == nil && rows < 300; rows++ {
			binary.BigEndian.PutUint16(item, uint16(rows))
			c.row[0] = core.Text(string(item))
			err = a.Add(columnsOf(c.row))
			if rows == 120 && name != "hhh_prefix" { // over half the limit
				if err := a.Merge(a); !errors.Is(err, core.ErrLimit) {
					t.Errorf("%s: merging gave %v; want ErrLimit", name, err)
				}
			}
		}
		if rows < 170 || !errors.Is(err, core.ErrLimit) || !strings.Contains(err.Error(), c.option) {
			t.Errorf("%s: after %d rows got %v; want ErrLimit that names %q, after 170 or more",
				name, rows, err, c.option)
		}
	}
}
