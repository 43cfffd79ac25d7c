package itemhash_test

import (
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/itemhash"
)

// The hashes come from xxHash's reference library.
func TestTheHashIsFixed(t *testing.T) {
	decimal, err := core.Decimal("18446744073709551615")
	if err != nil {
		t.Fatal(err)
	}
	for item, want := range map[core.Item]uint64{
		{}:                                     0,
		core.Int(1):                            0x85671091eda75eb5,
		core.Real(1):                           0x85671091eda75eb5,
		core.Real(-(1 << 63)):                  0xe9e81420d7ca0631,
		core.Real(1 << 63):                     0xeb86582b90888690,
		core.Real(0.5):                         0x784975a72ebfdecc,
		decimal:                                0xd3c46b411d911c20,
		core.Text(""):                          0xc43113f04ee401de,
		core.Text("1"):                         0xaed6afcf8a92fd54,
		core.Blob([]byte("1")):                 0xe3b97b5f5e48a505,
		core.Text(strings.Repeat("long", 500)): 0x0096cf5d75f84b02,
	} {
		column := core.ColumnOf(core.Text("first"), item)
		var inColumn uint64
		allocations := testing.AllocsPerRun(10, func() { inColumn = itemhash.At(column, 1) })
		if got := itemhash.Of(item); got != want || inColumn != want || allocations != 0 {
			t.Errorf("%s: %#x, and %#x in a column with %v allocations; want %#x",
				item.Quoted(), got, inColumn, allocations, want)
		}
	}
}

func TestPartsAreEvenAndNest(t *testing.T) {
	var sizes [12]int
	for n := range int64(12_000) {
		hash := itemhash.Int(n)
		part := itemhash.Part(hash, len(sizes))
		sizes[part]++
		for _, divisor := range []int{1, 2, 3, 4, 6} {
			if got, want := itemhash.Part(hash, divisor), part/(len(sizes)/divisor); got != want {
				t.Fatalf("%d falls to part %d of %d; want %d", n, got, divisor, want)
			}
		}
	}
	for part, size := range sizes {
		if size < 850 || size > 1150 {
			t.Errorf("part %d has %d items; want about 1000", part, size)
		}
	}
}
