package hhh_test

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/freqsql/freqsql/accel"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/hhh"
)

func randomValue(r *rand.Rand, h hhh.Hierarchy) string {
	pick := func() int { return r.IntN(1+r.IntN(1+r.IntN(9))) * 29 }
	switch {
	case h == hhh.Path:
		return fmt.Sprintf("/a%d/%d/c%d/", pick(), pick(), pick())[:3+r.IntN(6)]
	case h == hhh.Domain:
		return fmt.Sprintf("w%d.example%d.org%d", pick(), pick(), pick())[r.IntN(6):]
	case r.IntN(8) == 0:
		return fmt.Sprintf("2001:%x::%x", pick(), pick())
	}
	return fmt.Sprintf("%d.%d.%d.%d", pick(), pick(), pick(), pick())
}

// randomRows has no negative net weight: a row only takes back an earlier one, though maybe ahead of it.
func randomRows(r *rand.Rand, columns []hhh.Hierarchy, count int, weighing int) []row {
	rows := make([]row, count)
	for i := range rows {
		for _, h := range columns {
			rows[i].values = append(rows[i].values, randomValue(r, h))
		}
		rows[i].weight = core.Integer(1)
		if weighing > 0 {
			rows[i].weight = core.Integer(r.Int64N(9))
		}
		if weighing == 2 && i > count/2 {
			rows[i].weight = core.Float(float64(r.IntN(20)) / 4)
		}
		if weighing == 3 && i%5 == 4 {
			rows[i] = row{rows[i-1].values, core.Integer(-rows[i-1].weight.Int())}
		}
	}
	if weighing == 3 {
		r.Shuffle(count, func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	}
	return rows
}

var lattices = []hhh.Config{
	{Columns: []hhh.Hierarchy{hhh.IP}},
	{Columns: []hhh.Hierarchy{hhh.IP}, Step: 1},
	{Columns: []hhh.Hierarchy{hhh.IP}, Step: 7},
	{Columns: []hhh.Hierarchy{hhh.Path}},
	{Columns: []hhh.Hierarchy{hhh.Domain}},
	{Columns: []hhh.Hierarchy{hhh.IP, hhh.IP}},
	{Columns: []hhh.Hierarchy{hhh.Path, hhh.IP}},
	{Columns: []hhh.Hierarchy{hhh.IP, hhh.Domain, hhh.Path}, Step: 24},
}

func TestAccuracyAndCoverage(t *testing.T) {
	t.Parallel()
	for i, config := range lattices {
		for weighing := range 4 {
			t.Run(fmt.Sprintf("%v %d %d", config.Columns, config.Step, weighing), func(t *testing.T) {
				r := rand.New(rand.NewPCG(uint64(i), uint64(weighing)))
				rows := randomRows(r, config.Columns, 600, weighing)
				o := oracleOf(config, rows)
				config.Phi, config.Capacity = 0.04, 0
				o.check(t, summarize(config, rows, 100), true)

				config.Capacity = 45
				whole, merged := summarize(config, rows, 100), must(hhh.New(config))
				o.check(t, whole, false)
				for part := range slices.Chunk(rows, 20+r.IntN(200)) {
					succeed(merged.Merge(must(hhh.Decode(must(summarize(config, part, 7).MarshalBinary())))))
				}
				o.check(t, merged, false)
				if whole.MaxError().Float() == 0 {
					t.Error("nothing was evicted")
				}
			})
		}
	}
}

func TestAResidualMayExceedItsCountOnceNetWeightsAreNegative(t *testing.T) {
	t.Parallel()
	for i, config := range lattices[3:] {
		r := rand.New(rand.NewPCG(9, uint64(i)))
		rows := randomRows(r, config.Columns, 300, 0)
		for i := range rows {
			rows[i].weight = core.Integer(r.Int64N(30) - 12)
		}
		config.Phi = 0.05
		oracleOf(config, rows).check(t, summarize(config, rows, 64), true)
	}
}

func TestALightSubnetIsReportedAndItsParentIsNot(t *testing.T) {
	t.Parallel()
	s := must(hhh.New(hhh.Config{Phi: 0.2}))
	for host := range 256 {
		succeed(s.Add(core.Text(fmt.Sprint("10.1.2.", host))))
		succeed(s.AddWeight(core.Integer(2), core.Text(fmt.Sprint(host, ".0.0.1"))))
	}
	got := fmt.Sprint(must(s.HeavyHitters(0.2)))
	want := "[{[0.0.0.0/0] {768 768 768} 512} {[10.1.2.0/24] {256 256 256} 256}]"
	if got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestStateDoesNotDependOnBatchesOrCPU(t *testing.T) {
	// Not parallel: it switches the CPU path of the whole process.
	defer func(path accel.Path) { succeed(accel.Use(path)) }(accel.Active())
	for _, config := range []hhh.Config{lattices[0], lattices[6]} {
		for weighing := range 4 {
			rows := randomRows(rand.New(rand.NewPCG(1, 2)), config.Columns, 17_000, weighing)
			config.Phi, config.Capacity = 0.1, 30
			want := must(summarize(config, rows, len(rows)).MarshalBinary())
			for i, path := range accel.Paths() {
				succeed(accel.Use(path))
				if !bytes.Equal(must(summarize(config, rows, 1+i*700).MarshalBinary()), want) {
					t.Errorf("%v, weighing %d: another state on %v", config.Columns, weighing, path)
				}
			}
		}
	}
}

func TestAFailureChangesNothing(t *testing.T) {
	t.Parallel()
	s := must(hhh.New(hhh.Config{Phi: 0.5}))
	succeed(s.AddWeight(core.Integer(1<<62), core.Int(1)))
	before := must(s.MarshalBinary())
	good := core.Text("10.0.0.1")
	for want, err := range map[error]error{
		core.ErrInvalid: s.AddColumns([]*core.Column{core.ColumnOf(good, core.Text("10.0.0.256"))}, nil),
		core.ErrOverflow: s.AddColumns([]*core.Column{core.ColumnOf(good, good)},
			core.ColumnOf(core.Int(1), core.Int(1<<62))),
		core.ErrMismatch: s.Merge(must(hhh.New(hhh.Config{Phi: 0.5, Step: 4}))),
	} {
		if !errors.Is(err, want) || !bytes.Equal(must(s.MarshalBinary()), before) {
			t.Errorf("got %v, want %v and no change", err, want)
		}
	}
	threeColumns := hhh.Config{Phi: 0.5, Step: 1, Columns: make([]hhh.Hierarchy, 3)}
	if _, err := hhh.New(threeColumns); !errors.Is(err, core.ErrLimit) {
		t.Errorf("three columns of single bits: got %v", err)
	}
}

func TestFilesThatFitGiveTheExactAnswer(t *testing.T) {
	t.Parallel()
	type file struct {
		path      string
		hierarchy hhh.Hierarchy
		columns   []string
	}
	files := []file{
		{"../../testdata/requests.csv", hhh.IP, []string{"ip"}},
		{"../../testdata/requests.csv", hhh.Path, []string{"url"}},
	}
	if data := os.Getenv("FREQSQL_DATA"); data != "" {
		flows := filepath.Join(data, "flows/flows.csv")
		files = append(files, file{flows, hhh.IP, []string{"src_ip"}},
			file{flows, hhh.IP, []string{"src_ip", "dst_ip"}},
			file{filepath.Join(data, "web/requests.csv"), hhh.Path, []string{"url"}})
	}
	for _, f := range files {
		records := must(csv.NewReader(bytes.NewReader(must(os.ReadFile(f.path)))).ReadAll())
		rows := make([]row, len(records)-1)
		for i, record := range records[1:] {
			rows[i].weight = core.Integer(1)
			for _, name := range f.columns {
				rows[i].values = append(rows[i].values, record[slices.Index(records[0], name)])
			}
		}
		config := hhh.Config{Phi: 0.005, Columns: slices.Repeat([]hhh.Hierarchy{f.hierarchy}, len(f.columns))}
		oracleOf(config, rows).check(t, summarize(config, rows, 2048), true)
	}
}

// A long tail is dropped before it reaches the tables, which small streams never exercise.
func TestBoundsHoldUnderALongTail(t *testing.T) {
	t.Parallel()
	r := rand.New(rand.NewPCG(3, 3))
	for _, heaviest := range []int64{1, 50} {
		rows := randomRows(r, lattices[0].Columns, 40_000, 0)
		for i := range rows {
			rows[i].weight = core.Integer(1 + r.Int64N(heaviest))
			if r.IntN(5) > 0 {
				rows[i].values[0] = fmt.Sprintf("%d.%d.%d.%d", r.IntN(4), r.IntN(256), r.IntN(256), r.IntN(2))
			}
		}
		config := hhh.Config{Columns: lattices[0].Columns, Phi: 0.002, Capacity: 1000}
		s, o := must(hhh.Decode(must(summarize(config, rows, 2048).MarshalBinary()))), oracleOf(config, rows)
		o.check(t, s, false)
		for name, c := range o.cells {
			b := must(s.Estimate(core.Text(name)))
			outOfBounds := b.Low.Float() > c.count || b.High.Float() < c.count
			if outOfBounds || b.High.Float()-b.Low.Float() > o.mass/1001 {
				t.Fatalf("%s: %v, but the true count is %v", name, b, c.count)
			}
		}
	}
}
