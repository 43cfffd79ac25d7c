package main

import (
	"math"
	"math/rand/v2"
	"net/netip"
	"slices"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/hhh"
)

// syntheticAddresses draws each byte with its own skew, so that weight gathers at every level.
func syntheticAddresses(seed uint64, rows int) *core.Column {
	octet := rand.NewZipf(rand.New(rand.NewPCG(seed, 0)), 1.3, 1, 255)
	addresses := new(core.Column)
	for range rows {
		addresses.Append(core.Int(int64(octet.Uint64()<<24 | octet.Uint64()<<16 | octet.Uint64()<<8 | octet.Uint64())))
	}
	return addresses
}

func hierarchy() {
	const rows, phi = 300_000, 0.01
	both := []*core.Column{syntheticAddresses(1, rows), syntheticAddresses(2, rows)}
	report.Header("columns", "epsilon", "prefixes listed", "in the exact answer", "paper's most",
		"widest high − low, over εN", "largest error of a count, over εN")
	for columns := 1; columns <= 2; columns++ {
		summarize := func(config hhh.Config) (*hhh.Summary, []hhh.Entry) {
			config.Phi, config.Columns = phi, slices.Repeat([]hhh.Hierarchy{hhh.IP}, columns)
			s := report.Must(hhh.New(config))
			report.Check(s.AddColumns(both[:columns], nil))
			return s, report.Must(s.HeavyHitters(phi))
		}
		_, exact := summarize(hhh.Config{Capacity: rows})
		for _, epsilon := range []float64{0.004, 0.001, 0.0001} {
			_, listed := summarize(hhh.Config{Epsilon: epsilon})
			var widest, largest int64
			for _, e := range listed {
				truth := countUnder(e.Prefix, both)
				widest = max(widest, e.High.Int()-e.Low.Int())
				largest = max(largest, truth-e.Count.Int(), e.Count.Int()-truth)
			}
			most := ""
			if columns == 1 {
				most = core.Int(int64(math.Floor(1 / (phi - 2*epsilon)))).String()
			}
			report.Row("%d | %v | %d | %d | %s | %.2f | %.2f", columns, epsilon, len(listed), len(exact), most,
				float64(widest)/(epsilon*rows), float64(largest)/(epsilon*rows))
		}
	}
}

func countUnder(prefix []string, columns []*core.Column) (count int64) {
	var masks, words [2]uint64
	for i, text := range prefix {
		p := netip.MustParsePrefix(text)
		masks[i] = uint64(^(^uint32(0) >> p.Bits()))
		for _, octet := range p.Addr().As4() {
			words[i] = words[i]<<8 | uint64(octet)
		}
	}
	for row, first := range columns[0].Words {
		if first&masks[0] == words[0] && columns[1].Words[row]&masks[1] == words[1] {
			count++
		}
	}
	return count
}
