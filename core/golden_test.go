package core_test

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/distinct"
	"github.com/freqsql/freqsql/core/hhh"
	"github.com/freqsql/freqsql/core/topk"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

// anySummary is what the summaries of every kind have.
type anySummary interface {
	MarshalBinary() ([]byte, error)
	UnmarshalBinary(state []byte) error
	Total() core.Number
	MaxError() core.Number
}

// changesOf gives 4,000 addresses, each deleted 500 rows later. unit is the weight of a row.
func changesOf(unit core.Number) (items, weights *core.Column) {
	items, weights = new(core.Column), new(core.Column)
	keys := synthetic.Zipf(1, 4000, 2000, 1)
	add := func(row int, sign int64) {
		items.Append(core.Text(fmt.Sprintf("10.%d.%d.1", keys[row]%7, keys[row]%251)))
		if unit.IsFloat() {
			weights.Append(core.Real(float64(sign) * unit.Float()))
		} else {
			weights.Append(core.Int(sign * unit.Int()))
		}
	}
	for row := range keys {
		add(row, 1)
		if row >= 500 {
			add(row-500, -1)
		}
	}
	return items, weights
}

func matchedTop(capacity int, unit core.Number) (anySummary, error) {
	s, err := topk.New(topk.Config{K: 3, Capacity: capacity, MatchedDeletes: true})
	if err != nil {
		return nil, err
	}
	return s, s.AddColumn(changesOf(unit))
}

func matchedPrefixes(unit core.Number) (anySummary, error) {
	s, err := hhh.New(hhh.Config{Phi: 0.2, Capacity: 20, MatchedDeletes: true})
	if err != nil {
		return nil, err
	}
	items, weights := changesOf(unit)
	return s, s.AddColumns([]*core.Column{items}, weights)
}

func distinctTop(rows int) (anySummary, error) {
	s, err := distinct.New(distinct.Config{K: 2, Capacity: 8})
	for row, key := range synthetic.Zipf(1, rows, max(rows/10, 5), 1.2) {
		if err == nil {
			err = s.Add(core.Text(fmt.Sprint("/", key)), core.Int(int64(row/2)))
		}
	}
	return s, err
}

var version2 = []struct {
	name  string
	build func() (anySummary, error)
	want  string
}{
	{"topk_matched_exact", func() (anySummary, error) { return matchedTop(0, core.Integer(1)) },
		"total 500, error 0"},
	{"topk_matched", func() (anySummary, error) { return matchedTop(16, core.Integer(3)) },
		"total 1500, error 33"},
	{"topk_matched_real", func() (anySummary, error) { return matchedTop(16, core.Float(0.1)) },
		"total 50.0, error 1.1000000000019"},
	{"hhh_matched", func() (anySummary, error) { return matchedPrefixes(core.Integer(1)) },
		"total 500, error 11"},
	{"hhh_matched_real", func() (anySummary, error) { return matchedPrefixes(core.Float(0.1)) },
		"total 50.0, error 1.3000000000069993"},
	{"distinct_exact", func() (anySummary, error) { return distinctTop(50) },
		"total 44, error 0"},
	{"distinct_estimated", func() (anySummary, error) { return distinctTop(20_000) },
		"total 19331, error 22472"},
}

func TestGoldenStatesOfVersion2(t *testing.T) {
	for _, g := range version2 {
		s, buildErr := g.build()
		built, stateErr := s.MarshalBinary()
		golden, readErr := os.ReadFile("../testdata/states/v2/" + g.name + ".bin")
		if err := errors.Join(buildErr, stateErr, readErr, s.UnmarshalBinary(golden)); err != nil {
			t.Fatalf("%s: %v", g.name, err)
		}
		again, err := s.MarshalBinary()
		if err != nil || !bytes.Equal(built, golden) || !bytes.Equal(again, golden) {
			t.Errorf("%s: counting its rows, or encoding it again, gives other bytes: %v", g.name, err)
		}
		if got := fmt.Sprintf("total %v, error %v", s.Total(), s.MaxError()); got != g.want {
			t.Errorf("%s has %s, want %s", g.name, got, g.want)
		}
	}
}
