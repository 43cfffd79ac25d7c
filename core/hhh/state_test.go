package hhh_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"slices"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/hhh"
)

var goldens = map[string]string{
	"ip":    "[{[0.0.0.0/0] {128 128 128} 70} {[0.0.0.0/8] {58 58 58} 58}]",
	"mixed": "[{[0.0.0.0/0 * /a0/] {9.25 9.25 9.25} 9.25}]",
}

func goldenState(name string) []byte {
	return must(os.ReadFile("../../testdata/states/v1/hhh_" + name + ".bin"))
}

func sealed(body []byte) []byte {
	return binary.LittleEndian.AppendUint32(slices.Clone(body), crc32.Checksum(body, crc32.MakeTable(crc32.Castagnoli)))
}

func TestGoldenStates(t *testing.T) {
	t.Parallel()
	for name, want := range goldens {
		state := goldenState(name)
		s := must(hhh.Decode(state))
		got := fmt.Sprint(must(s.HeavyHitters(s.Config().Phi)))
		if got != want || !bytes.Equal(must(s.MarshalBinary()), state) {
			t.Errorf("%s answers %s, want %s and the same bytes again", name, got, want)
		}
		for n := range len(state) - crc32.Size {
			for _, cut := range [][]byte{state[:n], sealed(state[:n])} {
				if _, err := hhh.Decode(cut); !errors.Is(err, core.ErrCorrupt) {
					t.Fatalf("%s cut at %d: got %v", name, n, err)
				}
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	for name := range goldens {
		state := goldenState(name)
		f.Add(state[:len(state)-crc32.Size])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		allow := func(err error, kinds ...error) {
			if err != nil && !slices.Contains(kinds, errors.Unwrap(err)) {
				t.Fatal(err)
			}
		}
		s, err := hhh.Decode(sealed(body))
		allow(err, core.ErrCorrupt, core.ErrMismatch)
		if err != nil {
			return
		}
		_, err = s.HeavyHitters(s.Config().Phi)
		allow(err, core.ErrImprecise)
		allow(s.Merge(s.Clone()), core.ErrOverflow)
		addresses := slices.Repeat([]core.Item{core.Text("10.0.0.1")}, len(s.Config().Columns))
		allow(s.Add(addresses...), core.ErrOverflow, core.ErrLimit)
		_, err = hhh.Decode(must(s.MarshalBinary()))
		allow(err)
	})
}
