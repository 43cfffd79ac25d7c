package topk_test

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/datasketches"
	"github.com/freqsql/freqsql/core/topk"
)

func ExampleFromDataSketches() {
	s, _ := topk.New(topk.Config{K: 2})
	_ = s.AddStrings([]string{"a", "b", "a"})
	sketch, _ := s.ToDataSketches()

	back, _ := topk.FromDataSketches(sketch, core.KindText)
	_ = back.Merge(s)
	for _, e := range back.Top(2) {
		fmt.Println(e.Item, e.Count)
	}
	// Output:
	// a 4
	// b 2
}

// A peer counts as DataSketches does: an overfull map loses its median count from every item.
type peer struct {
	capacity      int
	total, offset int64
	counts        map[core.Item]int64
}

func peerOf(sketch []byte, kind core.Kind) *peer {
	s := must(datasketches.Decode(sketch, kind))
	p := &peer{s.Capacity, s.Total, s.Offset, map[core.Item]int64{}}
	for _, e := range s.Entries {
		p.counts[e.Item] = e.Count
	}
	return p
}

func (p *peer) add(rows []row) {
	for _, r := range rows {
		p.total += r.weight.Int()
		if r.weight.Int() > 0 {
			p.counts[r.item] += r.weight.Int()
		}
		if len(p.counts) > p.capacity {
			median := slices.Sorted(maps.Values(p.counts))[len(p.counts)/2]
			p.offset += median
			for item := range p.counts {
				p.counts[item] -= median
				if p.counts[item] <= 0 {
					delete(p.counts, item)
				}
			}
		}
	}
}

func (p *peer) bytes() []byte {
	s := datasketches.Sketch{Capacity: p.capacity, Total: p.total, Offset: p.offset}
	for _, item := range slices.SortedFunc(maps.Keys(p.counts), core.Item.Compare) {
		s.Entries = append(s.Entries, datasketches.Entry{Item: item, Count: p.counts[item]})
	}
	return must(s.Encode())
}

func (p *peer) bounds(item core.Item) core.Bounds {
	return core.Bounds{Low: core.Integer(p.counts[item]), High: core.Integer(p.counts[item] + p.offset)}
}

func checkBounds(t *testing.T, rows []row, total int64, bounds func(core.Item) core.Bounds) {
	t.Helper()
	truth := map[core.Item]int64{core.Text("never seen"): 0}
	for _, r := range rows {
		truth[r.item] += r.weight.Int()
		total -= r.weight.Int()
	}
	if total != 0 {
		t.Fatalf("the total is off by %d", total)
	}
	for item, want := range truth {
		if b := bounds(item); b.Low.Int() > want || b.High.Int() < want {
			t.Fatalf("%v weighs %d, but has bounds %v", item, want, b)
		}
	}
}

func TestBoundsHoldBackAndForthThroughDataSketches(t *testing.T) {
	t.Parallel()
	for seed := range uint64(120) {
		rng := rand.New(rand.NewPCG(seed, 2))
		kind, item, weigh := core.KindInt, core.Int, []weigher{one, whole}[seed/2%2]
		if seed%2 == 0 {
			kind, item = core.KindText, textItem
		}
		var all []row
		more := func() []row {
			rows := zipfRows(rng.Uint64(), 1+rng.IntN(1500), 2+rng.IntN(400), 0.3+rng.Float64(), item, weigh)
			all = append(all, rows...)
			return rows
		}
		p := &peer{capacity: 6 << rng.IntN(5), counts: map[core.Item]int64{}}
		for range 3 {
			p.add(more())
			checkBounds(t, all, p.total, p.bounds)

			s := must(topk.Decode(stateOf(must(topk.FromDataSketches(p.bytes(), kind)))))
			checkBounds(t, all, s.Total().Int(), s.Estimate)
			addRows(s, more())
			succeed(s.Merge(summarize(topk.Config{K: 3, Capacity: 3 + rng.IntN(100)}, more())))
			s = must(topk.Decode(stateOf(s)))
			checkBounds(t, all, s.Total().Int(), s.Estimate)

			p = peerOf(must(s.ToDataSketches()), kind)
			checkBounds(t, all, p.total, p.bounds)
			if p.offset != s.MaxError().Int() || p.capacity < s.Config().Capacity || len(p.counts) == 0 {
				t.Fatalf("seed %d: the error %v and %+v became %+v", seed, s.MaxError(), s.Config(), p)
			}
		}
	}
}

func TestSubtractionIsExportedOnlyWithTrueBounds(t *testing.T) {
	t.Parallel()
	exported, refused := 0, 0
	for seed := range uint64(200) {
		rows := zipfRows(seed, 600, 60, 1.2, core.Int, one)
		for _, r := range rows[:seed%20] {
			rows = append(rows, row{r.item, core.Integer(-1)})
		}
		sketch, err := summarize(topk.Config{K: 2, Capacity: 4 + int(seed%61)}, rows).ToDataSketches()
		if errors.Is(err, core.ErrInvalid) {
			refused++
			continue
		}
		exported++
		p, s := peerOf(must(sketch, err), core.KindInt), must(topk.FromDataSketches(sketch, core.KindInt))
		checkBounds(t, rows, p.total, p.bounds)
		checkBounds(t, rows, s.Total().Int(), s.Estimate)
	}
	if exported < 20 || refused < 20 {
		t.Errorf("%d exported and %d refused; want many of each", exported, refused)
	}
}

func TestAnOffsetIsCutToTheWeightNotCounted(t *testing.T) {
	t.Parallel()
	for _, counts := range []map[core.Item]int64{{}, {core.Int(1): 6}, {core.Int(1): 10}} {
		p := peer{6, 10, math.MaxInt64, counts}
		s := must(topk.Decode(stateOf(must(topk.FromDataSketches(p.bytes(), core.KindInt)))))
		b := s.Estimate(core.Int(1))
		if b.Low.Int() != counts[core.Int(1)] || b.High.Int() != 10 || s.Total().Int() != 10 {
			t.Errorf("%v gives bounds %v of %v", counts, b, s.Total())
		}
	}
}

func TestAFlatStreamKeepsAnEntry(t *testing.T) {
	t.Parallel()
	s := must(topk.New(topk.Config{K: 2, Capacity: 2}))
	succeed(s.AddInts([]int64{1, 2, 3}))
	if p := peerOf(must(s.ToDataSketches()), core.KindInt); len(p.counts) != 1 || p.offset != 1 || p.total != 3 {
		t.Errorf("got %+v", p)
	}
}

func TestWhatTheOtherSideCannotHoldIsRefused(t *testing.T) {
	t.Parallel()
	export := func(config topk.Config, rows ...row) error {
		config.K = 1
		_, err := summarize(config, rows).ToDataSketches()
		return err
	}
	load := func(kind core.Kind, items ...core.Item) error {
		sketch := datasketches.Sketch{Total: 9}
		for _, item := range items {
			sketch.Entries = append(sketch.Entries, datasketches.Entry{Item: item, Count: 1})
		}
		_, err := topk.FromDataSketches(must(sketch.Encode()), kind)
		return err
	}
	weighing := func(item, weight int64) row { return row{core.Int(item), core.Integer(weight)} }
	once := func(item core.Item) row { return row{item, core.Integer(1)} }
	_, noItems := must(topk.FromDataSketches((&peer{6, 7, 1, nil}).bytes(), core.KindInt)).ToDataSketches()
	for _, c := range []struct {
		err, kind error
		want      string
	}{
		{export(topk.Config{Collation: "nocase"}), core.ErrInvalid, "collation 'nocase'"},
		{export(topk.Config{}, row{core.Int(1), core.Float(0.5)}), core.ErrInvalid, "real weights"},
		{export(topk.Config{}, weighing(1, 5), weighing(2, -1)), core.ErrInvalid, "item 2 may weigh -1"},
		{export(topk.Config{}, weighing(1, -5)), core.ErrInvalid, "total is -5"},
		{export(topk.Config{Capacity: 1}, weighing(1, 5), weighing(2, -1), weighing(3, -1)),
			core.ErrInvalid, "not tracked may weigh -1"},
		{export(topk.Config{}, once(core.Int(1)), once(core.Text("1"))), core.ErrInvalid, "items 1 and '1'"},
		{export(topk.Config{}, once(core.Real(1.5))), core.ErrInvalid, "item 1.5"},
		{export(topk.Config{}, once(core.Blob([]byte("a")))), core.ErrInvalid, "integers or text"},
		{export(topk.Config{}, once(core.Text("\xff"))), core.ErrInvalid, "UTF-8"},
		{noItems, core.ErrImprecise, "tracks no item"},
		{load(core.KindInt, core.Int(4), core.Int(4)), core.ErrCorrupt, "item 4 twice"},
		{load(core.KindText, core.Text(strings.Repeat("x", core.MaxItemBytes+1))), core.ErrLimit, "1048577"},
		{load(core.KindBlob), core.ErrInvalid, "want core.KindInt"},
	} {
		if !errors.Is(c.err, c.kind) || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got %v, want %v: %s", c.err, c.kind, c.want)
		}
	}
}

// A sketchFile is a sketch and what it must decode to.
type sketchFile struct {
	name                   string
	data                   []byte
	logSize, total, offset int64
	counts                 map[string]int64
}

func sketchFiles(dir string) (files []sketchFile) {
	lines := strings.Split(strings.TrimSpace(string(must(os.ReadFile(filepath.Join(dir, "expected.tsv"))))), "\n")
	for _, line := range lines[1:] {
		cells := strings.Split(line, "\t")
		f := sketchFile{name: cells[0], data: must(os.ReadFile(filepath.Join(dir, cells[0])))}
		must(fmt.Sscan(cells[3]+" "+cells[6]+" "+cells[7], &f.logSize, &f.total, &f.offset))
		succeed(json.Unmarshal([]byte(cells[8]), &f.counts))
		files = append(files, f)
	}
	return files
}

func TestSketchFilesDecode(t *testing.T) {
	t.Parallel()
	built := must(binary.Append([]byte{4, 1, 10, 4, 3, 0, 0, 0}, binary.LittleEndian, []int64{2, 30, 2, 5, 1, -7, 8}))
	files := []sketchFile{{"built_long", built, 4, 30, 2, map[string]int64{"-7": 5, "8": 1}}}
	if data := os.Getenv("FREQSQL_DATA"); data != "" {
		files = append(files, sketchFiles(filepath.Join(data, "datasketches"))...)
		if len(files) != 1+36 {
			t.Fatalf("%d files", len(files)-1)
		}
	}
	for _, f := range files {
		t.Run(f.name, func(t *testing.T) {
			kind := core.KindText
			if strings.Contains(f.name, "_long") {
				kind = core.KindInt
			}
			first := must(topk.Decode(stateOf(must(topk.FromDataSketches(f.data, kind)))))
			for _, s := range []*topk.Summary{first, must(topk.FromDataSketches(must(first.ToDataSketches()), kind))} {
				counts := map[string]int64{}
				for _, e := range s.Top(s.Config().K) {
					counts[e.Item.String()] = e.Low.Int()
					if e.High.Int() != e.Low.Int()+f.offset || e.Item.Kind() != kind {
						t.Errorf("entry %v, want a width of %d", e, f.offset)
					}
				}
				sameTotals := s.Total().Int() == f.total && s.MaxError().Int() == f.offset
				if !maps.Equal(counts, f.counts) || !sameTotals || s.Config().Capacity != 3<<f.logSize/4 {
					t.Errorf("got %v of %v with error %v and %+v, want %+v",
						counts, s.Total(), s.MaxError(), s.Config(), f)
				}
			}
		})
	}
}
