package datasketches

import (
	"bytes"
	"encoding/hex"
	"errors"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
)

func unhex(text string) []byte {
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return data
}

var (
	longs = unhex("04010a0603000000 0200000000000000 1400000000000000 0300000000000000" +
		"0500000000000000 0100000000000000 ffffffffffffffff 0700000000000000")
	texts = unhex("04010a0303000000 0200000000000000 0900000000000000 0000000000000000" +
		"0400000000000000 0500000000000000 00000000 03000000 61c3a9")

	samples = []struct {
		data []byte
		kind core.Kind
		want Sketch
	}{
		{longs, core.KindInt, Sketch{48, 20, 3, []Entry{{core.Int(-1), 5}, {core.Int(7), 1}}}},
		{texts, core.KindText, Sketch{6, 9, 0, []Entry{{core.Text(""), 4}, {core.Text("aé"), 5}}}},
		{unhex("04010a0303000000 0000000000000000 0700000000000000 0100000000000000"),
			core.KindInt, Sketch{6, 7, 1, []Entry{}}},
		{unhex("01010a0a03050000"), core.KindText, Sketch{Capacity: 768}},
	}
)

func changed(data []byte, at int, to ...byte) []byte {
	data = slices.Clone(data)
	copy(data[at:], to)
	return data
}

func TestBytesFollowTheFormat(t *testing.T) {
	t.Parallel()
	for _, sample := range samples {
		if got, err := Decode(sample.data, sample.kind); err != nil || !reflect.DeepEqual(got, sample.want) {
			t.Errorf("%x reads as %v, %v; want %v", sample.data, got, err, sample.want)
		}
		if got, err := sample.want.Encode(); err != nil || !bytes.Equal(got, sample.data) {
			t.Errorf("%v is written as %x, %v; want %x", sample.want, got, err, sample.data)
		}
	}
}

func TestEitherFlagMeansEmpty(t *testing.T) {
	t.Parallel()
	for _, flags := range []byte{1, 4} {
		if s, err := Decode([]byte{1, 1, 10, 3, 3, flags, 0, 0}, core.KindInt); err != nil || s.Total != 0 {
			t.Errorf("flags %d: %v, %v", flags, s, err)
		}
	}
}

func TestMapsAreSizedToHoldTheirEntries(t *testing.T) {
	t.Parallel()
	for entries, want := range map[int]byte{0: 3, 6: 3, 7: 4, 48: 6, 49: 7, 4096: 13, core.MaxCapacity: 24} {
		if got := logSizeFor(entries); got != want {
			t.Errorf("%d entries get 2^%d slots, want 2^%d", entries, got, want)
		}
	}
}

func TestDamagedSketchesAreCorrupt(t *testing.T) {
	t.Parallel()
	check := func(data []byte, kind core.Kind, want string) {
		t.Helper()
		if _, err := Decode(data, kind); !errors.Is(err, core.ErrCorrupt) || !strings.Contains(err.Error(), want) {
			t.Errorf("%x gives %v, want %q", data, err, want)
		}
	}
	for _, sample := range samples {
		for n := range sample.data {
			check(sample.data[:n], sample.kind, "")
		}
		check(append(slices.Clone(sample.data), 0), sample.kind, "")
	}
	check(longs, core.KindText, "do not read as 'string'")
	check(texts, core.KindInt, "do not read as 'long'")
	for want, data := range map[string][]byte{
		"header has 1 words":   changed(longs, 0, 1),
		"version is 2":         changed(longs, 1, 2),
		"family is 7":          changed(longs, 2, 7),
		"at most 2^200":        changed(longs, 3, 200),
		"map has 2^7":          changed(longs, 4, 7),
		"map has 2^2":          changed(longs, 4, 2),
		"header has 4 words":   changed(longs, 5, 4),
		"capacity of 48":       changed(longs, 8, 49),
		"its total is -":       changed(longs, 23, 0x80),
		"its offset -":         changed(longs, 31, 0x80),
		"a count is 0":         changed(longs, 32, 0),
		"a count is -":         changed(longs, 39, 0x80),
		"exceed its total of ": changed(longs, 32, 20),
	} {
		check(data, core.KindInt, want)
	}
}

func TestHugeLengthsAreRefusedWithoutAllocating(t *testing.T) {
	// Not parallel: it measures the memory of the whole process.
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for _, data := range [][]byte{changed(changed(texts, 3, 31), 8, 0, 0, 0, 0x40), changed(texts, 48, 0, 0, 0, 0x80)} {
		if _, err := Decode(data, core.KindText); !errors.Is(err, core.ErrCorrupt) {
			t.Errorf("%x gives %v", data, err)
		}
	}
	runtime.ReadMemStats(&after)
	if after.TotalAlloc-before.TotalAlloc > 1<<16 {
		t.Errorf("allocated %d bytes", after.TotalAlloc-before.TotalAlloc)
	}
}
