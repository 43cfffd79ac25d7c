package countmin

import (
	"cmp"
	"math"
	"slices"

	"github.com/freqsql/freqsql/core/internal/statecolumn"
	"github.com/freqsql/freqsql/internal/weights"
	"github.com/freqsql/freqsql/internal/wire"
)

// MarshalBinary returns the summary's state: the same bytes on every platform,
// which every later release reads.
func (s *Summary) MarshalBinary() ([]byte, error) { return s.AppendBinary(nil) }

// AppendBinary appends the summary's state to dst.
func (s *Summary) AppendBinary(dst []byte) ([]byte, error) {
	if s.isZero() {
		return nil, statecolumn.ErrZero
	}
	w := stateWriter{wire.Begin(dst, wire.CountMin), s.totals}
	w.Size(int(s.config.Method))
	w.Size(s.config.Width)
	w.Size(s.config.Depth)
	w.String(s.config.Collation)
	w.Uint(uint64(s.rows))
	w.Uint(uint64(s.skipped))
	w.Bool(s.totals.Real)
	s.totals.Write(w.Writer, s.totals.Added)
	s.totals.Write(w.Writer, s.totals.Subtracted)
	w.Size(len(s.shards))
	for _, sh := range s.shards {
		w.Bool(sh.table != nil)
		if sh.table != nil {
			w.table(sh.table)
		}
		if sh.table != nil && s.config.Method == Augmented {
			w.listWithPriors(s.arithmetic(), &sh)
		} else {
			w.list(sh.list.entries)
		}
	}
	return w.Seal()
}

type stateWriter struct {
	*wire.Writer
	totals weights.Totals
}

// counts keeps each between the totals. Only the merge of a forged state can pass
// them, and what was accepted must not be stored as a state that is refused.
func (w stateWriter) counts(signed bool, counts ...count) {
	most, least := w.totals.Added, w.totals.Subtracted
	if !signed {
		least = 0
	}
	for _, c := range counts {
		if !w.totals.Real {
			w.Int(min(max(int64(c), -int64(least)), int64(most)))
			continue
		}
		f := min(max(math.Float64frombits(c), -2*math.Float64frombits(least)), 2*math.Float64frombits(most))
		if f != 0 {
			w.Float(f)
		} else {
			w.Float(0) // never −0
		}
	}
}

func (w stateWriter) table(t *table) {
	w.Bool(t.subtracted)
	w.counts(t.subtracted, t.weight)
	if t.method == Augmented {
		w.augmentedCells(t)
		return
	}
	w.counts(t.subtracted, t.main.cells...)
	if t.method != FCM {
		return
	}
	w.counts(t.subtracted, t.zero.cells...)
	w.Size(len(t.hot))
	byHash := func(x, y hotItem) int { return cmp.Compare(x.hash, y.hash) }
	for _, h := range slices.SortedFunc(slices.Values(t.hot), byHash) {
		w.Word(h.hash)
		w.counts(false, h.lead, h.withheld)
	}
}

func (w stateWriter) list(entries []entry) {
	var few [scanLimit]entry
	entries = slices.DeleteFunc(append(few[:0], entries...), entry.isZero)
	slices.SortFunc(entries, func(x, y entry) int { return cmp.Compare(x.hash, y.hash) })
	w.Size(len(entries))
	for _, e := range entries {
		w.Word(e.hash)
		w.counts(true, e.weight)
	}
}

func (w stateWriter) augmentedCells(t *table) {
	var run [256]count
	for first, size := 0, t.compact.size(); first < size; first += len(run) {
		cells := run[:min(len(run), size-first)]
		for i := range cells {
			cells[i] = t.compact.at(first + i)
		}
		w.counts(t.subtracted, cells...)
	}
	w.Bool(t.inherited != nil)
	if t.inherited != nil {
		w.table(t.inherited)
	}
}

// listWithPriors keeps the items of no weight, since their priors still lower their estimates.
func (w stateWriter) listWithPriors(a arithmetic, sh *shard) {
	entries := slices.SortedFunc(slices.Values(sh.list.entries), func(x, y entry) int {
		return cmp.Compare(x.hash, y.hash)
	})
	w.Size(len(entries))
	for _, e := range entries {
		place, _ := sh.list.placeOf(e.hash)
		w.Word(e.hash)
		w.counts(true, e.weight)
		w.counts(false, sh.prior(a, place))
	}
}

// Decode returns the summary that a state holds. Any other bytes give
// core.ErrCorrupt, or core.ErrMismatch for a state of another kind.
func Decode(state []byte) (*Summary, error) {
	r, err := wire.Open(state, wire.CountMin)
	if err != nil {
		return nil, err
	}
	config := Config{
		Method: Method(r.Size(int(Augmented))), Width: r.Size(MaxCells), Depth: r.Size(MaxDepth), Collation: r.String(),
	}
	s, err := New(config)
	if r.Check(err == nil && config.Width > 0 && config.Depth > 0, "its parameters are out of range") {
		stateReader{r, s}.body()
	}
	if err := r.Close(); err != nil {
		return nil, err
	}
	return s, nil
}

// UnmarshalBinary replaces s with the summary that [Decode] returns.
func (s *Summary) UnmarshalBinary(state []byte) error {
	decoded, err := Decode(state)
	if err == nil {
		*s = *decoded
	}
	return err
}

type stateReader struct {
	*wire.Reader
	into *Summary
}

func (r stateReader) body() {
	s := r.into
	s.rows = r.RowCount()
	s.skipped = r.RowCount()
	s.totals.Real = r.Bool()
	s.totals.Added = s.totals.Read(r.Reader)
	s.totals.Subtracted = s.totals.Read(r.Reader)
	r.Check(!s.refuses(s.totals), "a conservative summary has subtracted")
	shards := r.Length(2)
	if !r.Check(shards >= 1 && shards <= MaxShards, "its number of shards is out of range") {
		return
	}
	s.shards = make([]shard, shards)
	for i := range s.shards {
		sh := &s.shards[i]
		hasTable := r.Bool()
		if hasTable {
			sh.table = r.table(&s.config)
		}
		if hasTable && s.config.Method == Augmented {
			sh.list, sh.priors = r.listWithPriors(s.config.bufferedItems())
		} else {
			sh.list = r.list(sh.room(&s.config))
		}
		r.Check(sh.belongsTo(i, shards), "an item is in the wrong shard")
	}
}

// count reads a count, which lies between the totals. Floats get room for their rounding.
func (r stateReader) count(signed bool) count {
	totals := &r.into.totals
	if !signed {
		totals = &weights.Totals{Mode: totals.Mode, Added: totals.Added}
	}
	if !totals.Real {
		n := r.Int()
		r.Check(n <= int64(totals.Added) && n >= -int64(totals.Subtracted), "a count is out of range")
		return count(n)
	}
	f := r.Float()
	isWithinTotals := f <= 2*math.Float64frombits(totals.Added) && f >= -2*math.Float64frombits(totals.Subtracted)
	isNegativeZero := f == 0 && math.Signbit(f)
	r.Check(isWithinTotals && !isNegativeZero, "a count is out of range")
	return math.Float64bits(f)
}

func (r stateReader) table(c *Config) *table {
	if !r.Has(c.Width * c.Depth) { // before the cells are allocated
		return nil
	}
	t := newTable(c)
	t.subtracted = r.Bool()
	r.Check(!t.subtracted || r.into.totals.Subtracted != 0, "a table has subtracted and the totals have not")
	t.weight = r.count(t.subtracted)
	if c.Method == Augmented {
		r.augmentedCells(c, t)
		return t
	}
	for _, cells := range [][]count{t.main.cells, t.zero.cells} {
		for i := range cells {
			cells[i] = r.count(t.subtracted)
		}
	}
	if c.Method != FCM {
		return t
	}
	t.hot = make([]hotItem, r.Size(hotItems))
	r.Check(!t.subtracted || len(t.hot) == 0, "a table that has subtracted has hot items")
	for i := range t.hot {
		t.hot[i] = hotItem{r.Word(), r.count(false), r.count(false)}
		r.Check(i == 0 || t.hot[i-1].hash < t.hot[i].hash, "its hot items are out of order")
	}
	return t
}

func (r stateReader) augmentedCells(c *Config, t *table) {
	a := r.into.arithmetic()
	for place := range t.compact.size() {
		t.compact.addAt(a, place, r.count(t.subtracted))
	}
	hasInherited := r.Bool()
	if !hasInherited || !r.Check(c.isDefaultAugmented(), "a table of this shape cannot inherit another") {
		return
	}
	fcm := defaultFCM(c.Collation)
	t.inherited = r.table(&fcm)
	r.Check(t.subtracted || t.inherited == nil || !t.inherited.subtracted,
		"an inherited table has subtracted and its heir has not")
}

func (r stateReader) listWithPriors(room int) (l list, priors []count) {
	const leastEntryBytes = 10
	n := r.Length(leastEntryBytes)
	if !r.Check(n <= room, "it lists too many items") {
		return l, nil
	}
	l.entries, priors = make([]entry, n), make([]count, n)
	for i := range l.entries {
		l.entries[i] = entry{r.Word(), r.count(true)}
		priors[i] = r.count(false)
		if !r.Check(i == 0 || l.entries[i-1].hash < l.entries[i].hash, "its items are out of order") {
			return list{}, nil
		}
	}
	l.index()
	return l, priors
}

func (r stateReader) list(room int) (l list) {
	const leastEntryBytes = 9
	n := r.Length(leastEntryBytes)
	if !r.Check(n <= room, "it lists too many items") {
		return l
	}
	l.entries = make([]entry, n)
	for i := range l.entries {
		e := entry{r.Word(), r.count(true)}
		isInOrder := i == 0 || l.entries[i-1].hash < e.hash
		if !r.Check(isInOrder && !e.isZero(), "its items are out of order or have no weight") {
			return list{}
		}
		l.entries[i] = e
	}
	l.index()
	return l
}
