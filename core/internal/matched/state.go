package matched

import (
	"math"
	"slices"

	"github.com/freqsql/freqsql/internal/keyset"
	"github.com/freqsql/freqsql/internal/weights"
	"github.com/freqsql/freqsql/internal/wire"
)

// Write appends a table that was just trimmed to a state. The caller stores the capacity.
func (t *Table) Write(w *wire.Writer) {
	m := t.mode
	w.Bool(m.Real)
	if m.Real {
		w.Float(t.leastWeight)
	}
	writeSum(w, m, t.total)
	w.Bool(!t.sketch.isEmpty())
	if !t.sketch.isEmpty() {
		t.sketch.write(w, m)
	}
	w.Size(t.keys.Len())
	for _, id := range t.keys.Sorted() {
		w.Item(t.keys.Value(id).Item(), t.keys.Spelling(id))
		writeSum(w, m, t.sumOf(id))
		if !t.sketch.isEmpty() {
			m.Write(w, t.prior[id])
		}
	}
}

func writeSum(w *wire.Writer, m weights.Mode, s sum) {
	m.Write(w, s.rounded)
	if m.Real {
		w.Float(s.rest)
	}
}

func (s *sketch) write(w *wire.Writer, m weights.Mode) {
	w.Size(s.bits)
	writeSum(w, m, s.mass)
	if m.Real {
		m.Write(w, s.rounding)
	}
	for _, cell := range s.cells {
		m.Write(w, min(cell, s.mass.rounded))
	}
}

// Read fills an empty table from a state, and leaves any fault in r.
// It checks all that later arithmetic relies on, since a checksum is no proof of where a state came from.
func (t *Table) Read(r *wire.Reader) {
	t.mode.Real = r.Bool()
	m := t.mode
	if m.Real {
		t.leastWeight = math.Float64frombits(m.Read(r))
	}
	t.total = readSum(r, m)
	hasSketch := r.Bool()
	if hasSketch {
		t.sketch.read(r, m, bitsFor(t.capacity))
	}
	const minEntryBytes = 3
	n := r.Length(minEntryBytes)
	r.Check(n <= t.capacity, "it has more items than its capacity")
	held := t.sketch.mass.rounded
	for id := keyset.ID(1); int(id) <= n && r.OK(); id++ {
		key, spelling := r.Item()
		v, _ := keyset.ValueOf(key)
		t.keys.Push(v, spelling)
		t.grow()
		r.Check(id == 1 || t.keys.Compare(id-1, id) < 0, "its items are out of order")
		t.setSum(id, readSum(r, m))
		t.prior[id] = 0
		if hasSketch {
			t.prior[id] = m.Read(r)
		}
		held = m.Add(held, t.seen[id])
		r.Check(t.seen[id] > 0 && m.Fits(held), "an item's bounds are impossible")
	}
	// A real total was rounded in another order.
	r.Check(m.Real || held == t.total.rounded, "its counts do not add up to its total")
	t.keys.Index()
}

func readSum(r *wire.Reader, m weights.Mode) sum {
	s := sum{rounded: m.Read(r)}
	if m.Real {
		s.rest = r.Float()
		r.Check(s.float()+s.rest == s.float(), "a sum is not rounded")
	}
	return s
}

func (s *sketch) read(r *wire.Reader, m weights.Mode, mostBits int) {
	s.bits = r.Size(mostBits)
	s.mass = readSum(r, m)
	if m.Real {
		s.rounding = m.Read(r)
	}
	if !r.Check(s.bits >= leastSketchBits, "its sketch is too narrow") || !r.Has(sketchRows<<s.bits) {
		return
	}
	s.cells = make([]amount, sketchRows<<s.bits)
	for i := range s.cells {
		s.cells[i] = m.Read(r)
	}
	r.Check(slices.Max(s.cells) <= s.mass.rounded, "a cell outweighs its sketch")
}
