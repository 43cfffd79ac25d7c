package hhh_test

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/hhh"
)

func randomPairs(t *testing.T, rows, addressBytes, step int) *hhh.Summary {
	t.Helper()
	s := must(hhh.New(hhh.Config{Columns: []hhh.Hierarchy{hhh.IP, hhh.IP}, Phi: 0.1, Step: step}))
	random, pair := rand.NewChaCha8([32]byte{}), make([]byte, 2*addressBytes)
	for range rows {
		must(random.Read(pair))
		if err := s.Add(core.Blob(pair[:addressBytes]), core.Blob(pair[addressBytes:])); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

func TestIPv6PairsAtEveryBitPassTheMemoryLimit(t *testing.T) {
	t.Parallel()
	s, address := randomPairs(t, 2000, 16, 1), core.Text("10.0.0.1")
	_, answering := s.HeavyHitters(0.1)
	_, storing := s.MarshalBinary()
	_, estimating := s.Estimate(address, address)
	errs := []error{
		answering, storing, estimating, s.Add(address, address), randomPairs(t, 1, 4, 1).Merge(s),
		s.Clone().Merge(s),
	}
	for _, err := range errs {
		if !errors.Is(err, core.ErrLimit) || !strings.Contains(err.Error(), "raise step") {
			t.Errorf("got %v; want ErrLimit that names step", err)
		}
	}
	s.Reset()
	if err := s.Add(address, address); err != nil || len(must(s.HeavyHitters(0.1))) != 1 {
		t.Errorf("after Reset: %v", err)
	}
	if _, err := randomPairs(t, 2000, 16, 16).HeavyHitters(0.1); err != nil {
		t.Errorf("with a higher step: %v", err)
	}
}

func TestMemoryIsCountedAlikeAfterDecoding(t *testing.T) {
	t.Parallel()
	s := randomPairs(t, 100, 16, 32)
	decoded := must(hhh.Decode(must(s.MarshalBinary())))
	if decoded.MemoryBytes() != s.MemoryBytes() {
		t.Errorf("%d bytes when decoded, and %d when counted", decoded.MemoryBytes(), s.MemoryBytes())
	}
}
