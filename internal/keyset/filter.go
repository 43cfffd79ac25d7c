package keyset

import (
	"slices"

	"github.com/freqsql/freqsql/accel"
)

const (
	sampleRows = 256
	// Batches between two samples, while the filter is on and while it is off.
	batchesOn, batchesOff = 256, 32
)

// A Filter takes the hottest items out of a batch and counts them in vector
// registers. It only sums equal rows of one batch, so whichever items it holds,
// and whether it runs at all, the answers are the same. So it need not swap
// items with the table, as the paper's does: it picks its items from a sample, and again
// when it stops catching them.
//
// An item over InlineBytes always misses. Its bytes must be compared anyway,
// and beside that the filter would save nothing.
type Filter struct {
	hot    [3]accel.Hot
	on     bool
	onInts bool
	wait   int // batches until the next sample
}

// Caught is what a [Filter] took out of one batch.
type Caught struct {
	words  [3]accel.Hot
	Counts accel.Hot
}

// Value returns the item that Counts[i] belongs to.
func (c *Caught) Value(i int) Value {
	return Value{Key: Key{c.words[0][i], c.words[1][i], c.words[2][i]}}
}

var filterIsOff bool

// UseFilter lets a benchmark show what the filter contributes. Nothing may be counting meanwhile.
func UseFilter(on bool) { filterIsOff = !on }

// filterSavesTime reports whether hits is a large enough share of rows for the filter to save time.
func filterSavesTime(hits, rows int) bool {
	if accel.Active() == accel.Generic {
		return hits*10 >= rows*8
	}
	return hits*10 >= rows*2
}

// Apply removes the hot rows from b and sets caught to their counts.
func (f *Filter) Apply(b *Batch, caught *Caught) {
	caught.Counts = accel.Hot{}
	rows := b.rows
	if rows < sampleRows/4 || len(b.spellings) > 0 || filterIsOff {
		return
	}
	f.wait--
	if f.wait < 0 {
		f.sample(b)
	}
	if !f.on || f.onInts != (b.ints != nil) {
		return
	}
	caught.words = f.hot
	if f.onInts {
		b.rows = accel.Filter(b.ints, b.lo[:], &f.hot[0], &caught.Counts)
		b.ints = b.lo[:b.rows]
	} else {
		b.rows = accel.FilterWide(b.lo[:rows], b.hi[:], b.meta[:], &f.hot, &caught.Counts)
	}
	if !filterSavesTime(rows-b.rows, rows) {
		f.on = false
		f.wait = min(f.wait, 2)
	}
}

// sample picks the hot items by a majority vote in each cell of a small table.
func (f *Filter) sample(b *Batch) {
	type vote struct{ row, lead int16 }
	var cells [sampleRows]vote
	rows := min(b.rows, sampleRows)
	for row := range rows {
		k := b.key(row)
		switch cell := &cells[k.hash()%sampleRows]; {
		case k.isLong():
		case cell.lead == 0:
			*cell = vote{int16(row), 1}
		case b.key(int(cell.row)) == k:
			cell.lead++
		default:
			cell.lead--
		}
	}
	var best [accel.HotKeys]vote
	for _, cell := range cells {
		if cell.lead > best[len(best)-1].lead {
			at := slices.IndexFunc(best[:], func(v vote) bool { return cell.lead > v.lead })
			copy(best[at+1:], best[at:])
			best[at] = cell
		}
	}
	hits := 0
	for i, winner := range best {
		k := b.key(int(winner.row))
		if winner.lead == 0 { // any key will do, as long as the eight differ
			k = IntKey(0)
			for slices.Contains(f.hot[0][:i], k.Lo) {
				k.Lo++
			}
		}
		f.hot[0][i], f.hot[1][i], f.hot[2][i] = k.Lo, k.Hi, k.Meta
		hits += int(winner.lead)
	}
	f.on = filterSavesTime(hits, rows)
	f.onInts = b.ints != nil
	f.wait = batchesOff
	if f.on {
		f.wait = batchesOn
	}
}
