package topk_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
)

// The files were written once, by another process with other hash seeds. Users
// have stored states like them, so they are never written again.
var goldens = []struct {
	name  string
	build func() *topk.Summary
	want  string
}{
	{"exact", func() *topk.Summary {
		s := must(topk.New(topk.Config{K: 3, Phi: 0.25}))
		succeed(s.AddStrings(strings.Fields("b a c a b a d")))
		return s
	}, `rows 7, skipped 0, total 7, error 0
'a' 3 [3, 3] true
'b' 2 [2, 2] true
'c' 1 [1, 1] true`},
	{"evicted", func() *topk.Summary {
		return summarize(topk.Config{K: 5, Capacity: 32}, zipfRows(1, 20_000, 5000, 1.1, textItem, one))
	}, `rows 20000, skipped 0, total 20000, error 186
'/item/2654435761' 3151 [3151, 3151] true
'/item/1013904226' 1505 [1505, 1505] true
'/item/3668339987' 966 [966, 966] true
'/item/2027808452' 719 [719, 720] true
'/item/387276917' 539 [539, 540] true`},
	{"subtracted", func() *topk.Summary {
		return summarize(topk.Config{K: 4, Capacity: 32}, zipfRows(2, 5000, 1000, 1.2, core.Int, signed))
	}, `rows 5000, skipped 0, total 7347, error 138
2654435761 1539 [1512, 1539] true
1013904226 551 [524, 551] true
3668339987 465 [438, 465] true
2027808452 342 [315, 342] true`},
	{"real", func() *topk.Summary {
		return summarize(topk.Config{K: 4, Capacity: 32}, zipfRows(3, 5000, 1000, 1.2, mixedItem, quarters))
	}, `rows 5000, skipped 0, total 11584.5, error 147.0
'265443576' 2599.25 [2590.0, 2599.25] true
'1' 1182.5 [1173.25, 1182.5] true
'3668339987longlonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglonglo'...` +
		` (90 bytes) 755.75 [746.5, 755.75] true
'20' 505.25 [496.0, 510.5] true`},
	{"kinds", func() *topk.Summary {
		items := core.ColumnOf(core.Real(1), core.Int(1), core.Item{}, core.Int(math.MinInt64),
			core.Real(0.5), core.Real(math.Inf(1)),
			must(core.Decimal("18446744073709551615")), core.Text(""), core.Text("1"), core.Text("\xff"),
			core.Blob([]byte("1")),
			core.Text("longer than sixteen bytes"))
		items.AppendSpelled(core.Text("ab"), core.Text("Ab"))
		items.AppendSpelled(core.Text("ab"), core.Text("AB"))
		s := must(topk.New(topk.Config{K: 20, Collation: "nocase"}))
		succeed(s.AddColumn(items, nil))
		return s
	}, `rows 13, skipped 1, total 13, error 0
1.0 2 [2, 2] true
'Ab' 2 [2, 2] true
-9223372036854775808 1 [1, 1] true
0.5 1 [1, 1] true
18446744073709551615 1 [1, 1] true
9e999 1 [1, 1] true
'' 1 [1, 1] true
'1' 1 [1, 1] true
'longer than sixteen bytes' 1 [1, 1] true
'\xff' 1 [1, 1] true
x'31' 1 [1, 1] true`},
}

func goldenState(name string) []byte {
	return must(os.ReadFile("../../testdata/states/v1/topk_" + name + ".bin"))
}

func describe(s *topk.Summary) string {
	text := fmt.Sprintf("rows %d, skipped %d, total %v, error %v", s.Rows(), s.Skipped(), s.Total(), s.MaxError())
	for _, e := range s.Top(s.Config().K) {
		text += fmt.Sprintf("\n%s %v [%v, %v] %v", e.Item.Quoted(), e.Count, e.Low, e.High, e.Certain)
	}
	return text
}

func TestGoldenStates(t *testing.T) {
	t.Parallel()
	for _, g := range goldens {
		state := goldenState(g.name)
		s, built := must(topk.Decode(state)), g.build()
		if got := describe(s); got != g.want || s.Config() != built.Config() {
			t.Errorf("%s with %+v answers\n%s\nwant\n%s", g.name, s.Config(), got, g.want)
		}
		if !bytes.Equal(stateOf(s), state) {
			t.Errorf("%s: encoding it again gives other bytes", g.name)
		}
		// The release that wrote the files cancelled less of the negative weights, so it kept other light items.
		if hasNegative := g.name == "subtracted" || g.name == "real"; hasNegative {
			sameItem := func(a, b core.Entry) bool {
				return a.Item == b.Item && a.Count.Compare(b.Low) >= 0 && a.Count.Compare(b.High) <= 0
			}
			if k := s.Config().K; !slices.EqualFunc(built.Top(k), s.Top(k), sameItem) || built.Total() != s.Total() {
				t.Errorf("%s: counting its rows again answers\n%s\nwant about\n%s", g.name, describe(built), g.want)
			}
		} else if !bytes.Equal(stateOf(built), state) {
			t.Errorf("%s: counting its rows again gives other bytes", g.name)
		}
	}
}

func unsealed(state []byte) []byte { return state[:len(state)-crc32.Size] }

func sealed(body []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clone(body), crc32.Checksum(body, crc32.MakeTable(crc32.Castagnoli)))
}

func TestDamagedStatesAreCorrupt(t *testing.T) {
	t.Parallel()
	for _, g := range goldens {
		state := goldenState(g.name)
		body := unsealed(state)
		if !bytes.Equal(sealed(body), state) {
			t.Fatal("the test's checksum is not the format's")
		}
		for n := range state {
			flipped := slices.Clone(state)
			flipped[n] ^= 1 << (n % 8)
			damages := [][]byte{
				state[:n],
				sealed(body[:min(n, len(body)-1)]),
				flipped,
				sealed(slices.Concat(body, state[:n+1])),
			}
			for i, damaged := range damages {
				if _, err := topk.Decode(damaged); !errors.Is(err, core.ErrCorrupt) {
					t.Fatalf("%s, damage %d at byte %d: got %v", g.name, i, n, err)
				}
			}
		}
	}
}

func TestHugeLengthsAreRefusedWithoutAllocating(t *testing.T) {
	// Not parallel: it measures the memory of the whole process.
	config := topk.Config{K: 1, Capacity: core.MaxCapacity, Collation: "C"}
	body := unsealed(stateOf(summarize(config, []row{{core.Text("X"), core.Integer(1)}})))
	item := bytes.LastIndexByte(body, 'X')
	offsets := map[string]int{"collation": bytes.IndexByte(body, 'C') - 1, "item count": item - 3, "item": item - 1}
	for name, at := range offsets {
		if body[at] != 1 {
			t.Fatalf("the %s length is not at byte %d", name, at)
		}
		for _, length := range []uint64{core.MaxItemBytes, core.MaxCapacity, 1 << 31, math.MaxUint64} {
			state := sealed(slices.Concat(body[:at], binary.AppendUvarint(nil, length), body[at+1:]))
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err := topk.Decode(state)
			runtime.ReadMemStats(&after)
			if used := after.TotalAlloc - before.TotalAlloc; !errors.Is(err, core.ErrCorrupt) || used > 1<<16 {
				t.Errorf("%s length %d: got %v after allocating %d bytes", name, length, err, used)
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, g := range goldens {
		f.Add(unsealed(goldenState(g.name)))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		allow := func(err error, kinds ...error) {
			if err != nil && !slices.Contains(kinds, errors.Unwrap(err)) {
				t.Fatal(err)
			}
		}
		s, err := topk.Decode(sealed(body))
		allow(err, core.ErrCorrupt, core.ErrMismatch)
		if err != nil {
			return
		}
		check := func() {
			for _, e := range s.Top(core.MaxK) {
				if e.Low.Compare(e.Count) > 0 || e.Count.Compare(e.High) > 0 {
					t.Fatalf("bounds out of order: %v", e)
				}
			}
			_, err := s.HeavyHitters(0.1)
			allow(err, core.ErrImprecise)
			again, err := topk.Decode(stateOf(s))
			allow(err)
			if describe(again) != describe(s) {
				t.Fatalf("stored, it answers\n%s\nwant\n%s", describe(again), describe(s))
			}
		}
		check()
		allow(s.Merge(s.Clone()), core.ErrOverflow)
		allow(s.Merge(must(topk.Decode(goldenState("subtracted")))), core.ErrOverflow, core.ErrMismatch)
		allow(s.AddStrings(strings.Split("abcdefghijklmnopqrstuvwxyz", "")), core.ErrOverflow)
		check()
	})
}
