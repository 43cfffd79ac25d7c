package countmin_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/countmin"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

// Users have stored states like these files, so they are never written again.
var goldens = []struct {
	name   string
	config countmin.Config
	shards int
	rows   []row
	// sum is that of the estimates of the distinct items.
	sum float64
}{
	{"exact", countmin.Config{Collation: "nocase"}, 1, []row{
		{core.Int(1), core.Integer(2)}, {core.Int(math.MinInt64), core.Integer(-3)}, {core.Real(0.5), core.Integer(5)},
		{must(core.Decimal("18446744073709551615")), core.Integer(7)}, {core.Text(""), core.Integer(11)},
		{core.Text("1"), core.Integer(13)}, {core.Blob([]byte("1")), core.Integer(1 << 40)},
	}, 1099511627811},
	{"fcm", countmin.Config{Width: 31, Depth: 17}, 1, zipfRows(1, 5000, 1000, 1.1, one), 19783},
	{"plain", countmin.Config{Method: countmin.Plain, Width: 20, Depth: 4}, 1,
		zipfRows(2, 2000, 500, 1.1, several), 720322},
	{"conservative", countmin.Config{Method: countmin.Conservative, Width: 20, Depth: 4},
		1, zipfRows(3, 2000, 500, 1.1, several), 433314},
	{"subtracted", countmin.Config{Width: 16, Depth: 6}, 1, withReturns(zipfRows(4, 2000, 500, 1.1, several)), 333446},
	{"real", countmin.Config{Width: 16, Depth: 5}, 1, zipfRows(5, 2000, 500, 1.1, quarters), 22801.75},
	{"sharded", countmin.Config{Width: 10, Depth: 3}, 6, zipfRows(6, 2000, 110, 0.8, one), 2075},
	{"augmented", augmented(60, 3), 1, zipfRows(7, 2000, 500, 1.1, several), 222471},
	{"augmented_subtracted", augmented(60, 3), 1, withReturns(zipfRows(8, 2000, 500, 1.1, several)), 148633},
	{"augmented_real", augmented(30, 2), 1, zipfRows(9, 2000, 500, 1.1, quarters), 18574.25},
	{"augmented_large", augmented(30, 2), 1, zipfRows(10, 2000, 500, 1.1, large), 2523586261748},
	{"augmented_sharded", augmented(10, 3), 6, zipfRows(11, 2000, 110, 0.8, one), 2124},
}

func withReturns(rows []row) []row {
	for _, r := range rows[:len(rows)/3] {
		rows = append(rows, row{r.item, core.Integer(-r.weight.Int())})
	}
	return rows
}

func golden(name string) []byte {
	return must(os.ReadFile("../../testdata/states/v1/cm_" + name + ".bin"))
}

func TestGoldenStates(t *testing.T) {
	t.Parallel()
	for _, g := range goldens {
		s, truth, sum := new(countmin.Summary), truthOf(g.rows), 0.0
		succeed(s.UnmarshalBinary(golden(g.name)))
		meanError(t, s, truth)
		for item := range truth {
			sum += s.Estimate(item).Float()
		}
		if sum != g.sum || s.Shards() != g.shards || s.Rows() != int64(len(g.rows)) {
			t.Errorf("%s: %d rows in %d shards, whose estimates sum to %v", g.name, s.Rows(), s.Shards(), sum)
		}
		rebuilt := partitioned(g.config, g.rows, g.shards)
		if !bytes.Equal(stateOf(s), golden(g.name)) || !bytes.Equal(stateOf(rebuilt), golden(g.name)) {
			t.Errorf("%s: the same rows no longer give the same state", g.name)
		}
	}
}

func sealed(unsealed []byte) []byte {
	checksum := crc32.Checksum(unsealed, crc32.MakeTable(crc32.Castagnoli))
	return binary.LittleEndian.AppendUint32(slices.Clone(unsealed), checksum)
}

func unsealed(state []byte) []byte { return slices.Clone(state[:len(state)-4]) }

func TestAStateCutShortIsCorrupt(t *testing.T) {
	t.Parallel()
	for _, g := range goldens {
		body := unsealed(golden(g.name))
		for n := range body {
			for _, cut := range [][]byte{body[:n], sealed(body[:n])} {
				if _, err := countmin.Decode(cut); !errors.Is(err, core.ErrCorrupt) {
					t.Fatalf("%s cut at %d: got %v", g.name, n, err)
				}
			}
		}
	}
}

func TestHugeSizesAllocateLittle(t *testing.T) {
	// Not parallel: it measures the memory of the whole process.
	for name, fields := range map[string][]uint64{
		"table":     {0, 1_000_000, 10, 0, 1, 0, 0, 1, 0, 1, 1, 0, 2},
		"augmented": {3, 1_000_000, 10, 0, 1, 0, 0, 1, 0, 1, 1, 0, 2},
		"width":     {0, 1 << 31, 10, 0, 1, 0, 0, 1, 0, 1, 0, 0},
		"shards":    {0, 10, 10, 0, 1, 0, 0, 1, 0, 1 << 31, 0, 0},
		"list":      {0, 1_000_000, 10, 0, 1, 0, 0, 1, 0, 1, 0, 2_000_000},
	} {
		body := []byte("FRQS\x01\x03")
		for _, field := range fields {
			body = binary.AppendUvarint(body, field)
		}
		state := sealed(body)
		var err error
		size := allocatedBy(func() { _, err = countmin.Decode(state) })
		if size > 1<<16 || !errors.Is(err, core.ErrCorrupt) {
			t.Errorf("%s: allocated %d bytes and gave %v", name, size, err)
		}
	}
}

// useIfValid checks that whatever decodes can be stored, asked, added to and merged.
func useIfValid(t *testing.T, body []byte) {
	s, err := countmin.Decode(sealed(body))
	if err != nil {
		if !errors.Is(err, core.ErrCorrupt) && !errors.Is(err, core.ErrMismatch) {
			t.Fatal(err)
		}
		return
	}
	again := must(countmin.Decode(stateOf(s)))
	if probe := core.Int(1); again.Estimate(probe) != s.Estimate(probe) || again.MaxError() != s.MaxError() {
		t.Fatal("storing the summary changed its answers")
	}
	errs := []error{
		s.AddInts(make([]int64, 3)),
		s.Merge(again),
		s.AddInts(evictors),
		s.AddWeight(core.Int(1), core.Float(0.5)),
	}
	for _, err := range errs {
		if err != nil && !errors.Is(err, core.ErrOverflow) {
			t.Fatal(err)
		}
	}
	for _, method := range []countmin.Method{countmin.FCM, countmin.Augmented} {
		other := must(countmin.New(countmin.Config{Method: method}))
		if err := other.Merge(s); err != nil && !errors.Is(err, core.ErrMismatch) {
			t.Fatal(err)
		}
		other.Estimate(core.Int(1))
	}
	stateOf(s)
}

// evictors overfill the list of a small summary.
var evictors = synthetic.Zipf(1, 60, 1000, 0)

func TestChangedInheritingStates(t *testing.T) {
	t.Parallel()
	r, state := rand.New(rand.NewPCG(1, 4)), golden("augmented_inherited")
	for range 100 {
		body := unsealed(state)
		body[r.IntN(1+r.IntN(len(body)))] = byte(r.IntN(1 << r.IntN(9)))
		useIfValid(t, body)
		cut := sealed(body[:r.IntN(len(body))])
		if _, err := countmin.Decode(cut); err == nil {
			t.Fatalf("a state cut to %d bytes was accepted", len(cut))
		}
	}
}

func TestChangedStates(t *testing.T) {
	t.Parallel()
	r := rand.New(rand.NewPCG(1, 3))
	for _, g := range goldens {
		state := golden(g.name)
		for range 1000 {
			body := unsealed(state)
			body[r.IntN(1+r.IntN(len(body)))] = byte(r.IntN(1 << r.IntN(9)))
			useIfValid(t, body)
		}
	}
}

// The fuzzer's input gets a right checksum, or it would never pass the frame.
func FuzzDecode(f *testing.F) {
	for _, g := range goldens {
		f.Add(unsealed(golden(g.name)))
	}
	f.Add(unsealed(golden("released_default")))
	f.Add(unsealed(golden("augmented_inherited")))
	f.Fuzz(useIfValid)
}
