package decay_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"os"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/decay"
)

// The files were written once. Users have stored states like them, so they are never written again.
var goldens = []struct {
	name  string
	build func() *decay.Summary
	want  string
}{
	{"exact", func() *decay.Summary {
		config := decay.Config{
			K: 3, Tau: 60, At: time.Unix(epoch+60, 5e8), MinRate: 0.001, Milliseconds: true, Collation: "ci",
		}
		s := must(decay.New(config))
		items := core.ColumnOf(core.Real(1), core.Int(1), core.Item{})
		items.AppendSpelled(core.Text("ab"), core.Text("Ab"))
		when := core.Int(epoch*1000 + 250)
		succeed(s.AddColumn(items, core.ColumnOf(when, core.Text("2024-03-01 09:59:00"), when, when), nil))
		return s
	}, `rows 3, skipped 1, total 0.866911773593, error 0 at 2024-03-01T10:01:00.5Z
1.0 [0.500561974459, 0.500561974459] 0.00834269957432 true
'Ab' [0.366349799134, 0.366349799134] 0.00610582998557 true`},
	{"parallel", func() *decay.Summary {
		return summarize(decay.Config{K: 3, Tau: 10, Capacity: 16, Width: 16}, stream(1, 50_000, 1.1, 3000, mixedItem))
	}, `rows 50000, skipped 0, total 262.777798083, error 6.77056915245 at 2024-03-01T10:49:59Z
'/longer/than/sixteen/bytes/2654435762' [47.0680775179, 47.0680775179] 4.70680775179 true
'/longer/than/sixteen/bytes/1013904227' [17.8008903645, 17.8008903645] 1.78008903645 true
'/1788458061' [9.9766057992, 13.1388922972] 0.99766057992 false`},
	{"serial", func() *decay.Summary {
		rows := shuffled(stream(2, 5000, 1.1, 3000, mixedItem))
		return summarize(decay.Config{K: 3, Tau: 600, Capacity: 16, Width: 16, Serial: true}, rows)
	}, `rows 5000, skipped 0, total 1490.12433477, error 49.152828103 at 2024-03-01T10:49:59Z
'/longer/than/sixteen/bytes/2654435762' [214.612115988, 214.612115988] 0.35768685998 true
'/longer/than/sixteen/bytes/1013904227' [104.61800983, 104.61800983] 0.174363349717 true
x'33363638333339393838' [56.0015254346, 63.0581498351] 0.0933358757243 true`},
}

func golden(name string) []byte {
	return must(os.ReadFile("../../testdata/states/v1/decayed_" + name + ".bin"))
}

func TestGoldenStates(t *testing.T) {
	t.Parallel()
	for _, g := range goldens {
		var s decay.Summary
		succeed(s.UnmarshalBinary(golden(g.name)))
		if got := spell(&s); got != g.want {
			t.Errorf("%s reads as\n%s\nwant\n%s", g.name, got, g.want)
		}
		rebuilt := must(g.build().MarshalBinary())
		if !bytes.Equal(rebuilt, golden(g.name)) || !bytes.Equal(must(s.MarshalBinary()), golden(g.name)) {
			t.Errorf("%s is now written in other bytes", g.name)
		}
	}
}

func sealed(body []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clone(body), crc32.Checksum(body, crc32.MakeTable(crc32.Castagnoli)))
}

// checkBody seals any bytes as a state, which must be refused or be fit for use.
func checkBody(t *testing.T, body []byte) {
	s, err := decay.Decode(sealed(body))
	if err != nil {
		if !errors.Is(err, core.ErrCorrupt) && !errors.Is(err, core.ErrMismatch) {
			t.Fatal(err)
		}
		return
	}
	if err := s.Merge(stored(s)); err != nil && !errors.Is(err, core.ErrOverflow) {
		t.Fatal(err)
	}
	succeed(s.Add(core.Text("new"), s.Newest()))
	for _, e := range stored(s).Top(core.MaxK) {
		if !(e.Low.Float() >= 0 && e.Low.Float() <= e.High.Float()) || math.IsInf(e.High.Float()+e.Rate, 0) {
			t.Fatalf("the state lists %v", e)
		}
	}
}

func TestDamagedStates(t *testing.T) {
	t.Parallel()
	for _, g := range goldens {
		state := golden(g.name)
		for at := range len(state) - 4 {
			if _, err := decay.Decode(sealed(state[:at])); !errors.Is(err, core.ErrCorrupt) {
				t.Fatalf("%s cut to %d bytes gives %v", g.name, at, err)
			}
			checkBody(t, slices.Concat(state[:at], binary.AppendUvarint(nil, 1<<31), state[at+1:len(state)-4]))
			for _, flip := range []byte{1, 0x40, 0x80} {
				body := slices.Clone(state[:len(state)-4])
				body[at] ^= flip
				checkBody(t, body)
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, g := range goldens {
		state := golden(g.name)
		f.Add(state[:len(state)-4])
	}
	f.Fuzz(checkBody)
}

func TestMemoryFollowsTheData(t *testing.T) {
	// Not parallel: it measures the memory of the whole process.
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for _, config := range []decay.Config{{K: core.MaxK}, {K: 1}} {
		config.Tau, config.Width, config.Depth, config.Capacity = 1, decay.MaxWidth, decay.MaxDepth, 2*config.K
		merged := must(decay.New(config))
		for key := range int64(3) {
			s := must(decay.New(config))
			succeed(s.Add(core.Int(key), time.Unix(epoch, 0)))
			succeed(merged.Merge(stored(s)))
		}
	}
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; used > 1<<16 {
		t.Errorf("six one-row summaries took %d bytes", used)
	}
}
