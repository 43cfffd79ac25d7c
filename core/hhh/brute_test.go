package hhh_test

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/hhh"
)

func must[T any](value T, err error) T {
	succeed(err)
	return value
}

func succeed(err error) {
	if err != nil {
		panic(err)
	}
}

type row struct {
	values []string
	weight core.Number
}

func summarize(config hhh.Config, rows []row, batchRows int) *hhh.Summary {
	s := must(hhh.New(config))
	for batch := range slices.Chunk(rows, batchRows) {
		columns, weights := make([]*core.Column, len(config.Columns)), new(core.Column)
		for i := range columns {
			columns[i] = new(core.Column)
			for _, r := range batch {
				columns[i].Append(core.Text(r.values[i]))
			}
		}
		for _, r := range batch {
			weights.Append(r.weight.Item())
		}
		succeed(s.AddColumns(columns, weights))
	}
	return s
}

// lineage returns a value and its prefixes, from the root down.
func lineage(h hhh.Hierarchy, step int, value string) (prefixes []string) {
	switch h {
	case hhh.IP:
		address := netip.MustParseAddr(value).Unmap()
		step = cmp.Or(step, map[bool]int{true: 8, false: 16}[address.Is4()])
		for bits := 0; bits < address.BitLen(); bits += step {
			prefixes = append(prefixes, must(address.Prefix(bits)).String())
		}
		return append(prefixes, must(address.Prefix(address.BitLen())).String())
	case hhh.Path:
		for i := 1; i < len(value); i++ {
			if value[i] == '/' {
				prefixes = append(prefixes, value[:i+1]+"*")
			}
		}
	case hhh.Domain:
		for i := len(value) - 2; i >= 0; i-- {
			if value[i] == '.' {
				prefixes = append(prefixes, "*"+value[i:])
			}
		}
	}
	return slices.Concat([]string{"*"}, prefixes, []string{value})
}

// A cell is a prefix, with its depth in each column and the leaves under it.
type cell struct {
	depths [hhh.MaxColumns]int
	count  float64
	leaves []string
}

// An oracle holds the paper's definitions, worked from every row.
type oracle struct {
	cells       map[string]*cell
	weights     map[string]float64 // by leaf
	above       map[string][]string
	total, mass float64
}

func oracleOf(config hhh.Config, rows []row) oracle {
	o := oracle{cells: map[string]*cell{}, weights: map[string]float64{}, above: map[string][]string{}}
	for _, r := range rows {
		o.weights[strings.Join(r.values, "\t")] += r.weight.Float()
		o.total, o.mass = o.total+r.weight.Float(), o.mass+max(r.weight.Float(), -r.weight.Float())
	}
	for leaf, weight := range o.weights {
		var walk func(names []string, depths [hhh.MaxColumns]int)
		walk = func(names []string, depths [hhh.MaxColumns]int) {
			if i := len(names); i < len(config.Columns) {
				for depth, name := range lineage(config.Columns[i], config.Step, strings.Split(leaf, "\t")[i]) {
					depths[i] = depth
					walk(append(names, name), depths)
				}
				return
			}
			name := strings.Join(names, "\t")
			c := cmp.Or(o.cells[name], &cell{depths: depths})
			c.count, c.leaves = c.count+weight, append(c.leaves, leaf)
			o.cells[name], o.above[leaf] = c, append(o.above[leaf], name)
		}
		walk(nil, [hhh.MaxColumns]int{})
	}
	return o
}

// residual is the weight under a prefix that no listed descendant covers.
// Two prefixes over one leaf nest if their depths do.
func (o oracle) residual(name string, listed map[string]hhh.Entry) (sum float64) {
	p := o.cells[name].depths
	for _, leaf := range o.cells[name].leaves {
		if !slices.ContainsFunc(o.above[leaf], func(other string) bool {
			if _, isListed := listed[other]; !isListed || other == name {
				return false
			}
			q := o.cells[other].depths
			return q[0] >= p[0] && q[1] >= p[1] && q[2] >= p[2]
		}) {
			sum += o.weights[leaf]
		}
	}
	return sum
}

// check tests accuracy and coverage. If exact, the answer must be the exact one.
func (o oracle) check(t *testing.T, s *hhh.Summary, exact bool) {
	t.Helper()
	config := s.Config()
	entries, err := s.HeavyHitters(config.Phi)
	if err != nil {
		t.Fatal(err)
	}
	listed := map[string]hhh.Entry{}
	for _, e := range entries {
		listed[strings.Join(e.Prefix, "\t")] = e
	}
	if len(listed) != len(entries) || len(entries) == 0 || !slices.IsSortedFunc(entries, func(a, b hhh.Entry) int {
		return cmp.Or(b.Count.Compare(a.Count), slices.Compare(a.Prefix, b.Prefix))
	}) {
		t.Fatalf("the answer is empty, repeats a prefix or is out of order: %v", entries)
	}
	for _, name := range slices.Sorted(maps.Keys(o.cells)) {
		count, residual := o.cells[name].count, o.residual(name, listed)
		e, isListed := listed[name]
		heavy := residual/o.total >= config.Phi && count > 0
		switch {
		case heavy && !isListed:
			t.Fatalf("%q is missed, with a residual of %v in %v", name, residual, o.total)
		case !isListed:
		case e.Low.Float() > count || e.High.Float() < count,
			e.High.Float()-e.Low.Float() > o.mass/float64(config.Capacity+1):
			t.Fatalf("%v: the true count is %v", e, count)
		case e.Residual.Float() < residual:
			t.Fatalf("%v: the true residual is %v", e, residual)
		case exact && (!heavy || e.Low != e.High || e.Residual.Float() != residual):
			t.Fatalf("%v is not exact: the count is %v and the residual %v", e, count, residual)
		}
	}
	for name := range listed {
		if o.cells[name] == nil {
			t.Fatalf("%q is listed, but no row has it", name)
		}
	}
}
