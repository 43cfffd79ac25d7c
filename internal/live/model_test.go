package live_test

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/live"
)

// A model keeps a table, and a summary of it that is stored, crashes and is backfilled. A pane is a second.
type model struct {
	*storage
	random *rand.Rand
	now    time.Time
	rows   []row // without a time column, each has the time of its commit

	counter *live.Counter
	scanned *live.Counter // by a backfill, or nil
	later   []change      // since that began
}

type change struct {
	row
	committed time.Time
	subtract  bool
}

const panesPerWindow, mostPanesAhead = 20, 200

func (m *model) newRow() row {
	r := row{item: fmt.Sprint("item ", m.random.IntN(4)), weight: m.random.Int64N(10), at: m.now}
	if m.random.IntN(100) == 0 {
		r.item = "refund"
		r.weight = -3
	}
	if n := m.random.IntN(12); n > 0 {
		r.group = strings.Repeat("g", 4*n) // the longer ones have a hash for their id
	}
	if !m.spec.IsDated {
		return r
	}
	ahead := m.random.Float64()*40 - 30
	switch m.random.IntN(30) {
	case 0:
		r.at = nullTime
		return r
	case 1:
		r.at = infiniteTime
		return r
	case 2, 3:
		ahead = mostPanesAhead + m.random.Float64()*20 - 10
	}
	r.at = m.now.Add(time.Duration(ahead * float64(time.Second))).Truncate(time.Microsecond)
	return r
}

// change inserts or deletes a row. A dated one has a commit time that may be earlier than the last.
func (m *model) change() {
	r := m.newRow()
	subtract := m.spec.FollowsDeletes && m.random.IntN(200) < len(m.rows)
	if subtract {
		i := m.random.IntN(len(m.rows))
		r = m.rows[i]
		m.rows = slices.Delete(m.rows, i, i+1)
	} else {
		m.rows = append(m.rows, r)
	}
	committed := m.now
	if m.spec.IsDated {
		committed = m.now.Add(-time.Duration(m.random.IntN(1500)) * time.Millisecond)
	}
	must(m.t, m.counter.Count(r, committed, subtract))
	m.later = append(m.later, change{r, committed, subtract})
}

func (m *model) scan(rows []row) *live.Counter {
	backfill := live.NewBackfill(m.spec, 0)
	whole := backfill.NewPart()
	parts := []*live.Counter{backfill.NewPart(), backfill.NewPart()}
	for _, r := range rows {
		must(m.t, parts[m.random.IntN(2)].Count(r, m.now, false))
	}
	for _, part := range parts {
		must(m.t, whole.Merge(part))
	}
	whole.EndBackfill(m.now)
	return whole
}

func (m *model) beginBackfill() {
	m.scanned = m.scan(m.rows)
	m.later = nil
}

// attachRows adds rows that come with no change, as a partition's do.
func (m *model) attachRows() {
	rows := make([]row, m.random.IntN(30))
	for i := range rows {
		rows[i] = m.newRow()
	}
	m.rows = append(m.rows, rows...)
	must(m.t, m.counter.Absorb(m.scan(rows)))
}

func (m *model) endBackfill() {
	for _, c := range m.later {
		must(m.t, m.scanned.Count(c.row, c.committed, c.subtract))
	}
	m.counter = m.scanned
	m.scanned = nil
}

// isKept reports whether a row is recent enough to be counted or skipped.
func (m *model) isKept(r row) bool {
	return !m.spec.HasPanes() || !r.at.Equal(nullTime) && r.at.Unix() >= m.now.Unix()-panesPerWindow
}

func (m *model) isCountable(r row) bool {
	dated := m.skips.Dated
	isTooFarAhead := dated.HasFutureRows && r.at.Unix() >= dated.FuturePane
	return m.isKept(r) && r.weight != 0 && !r.at.Equal(infiniteTime) && !isTooFarAhead
}

// bruteForce sums a group's countable rows in the panes from one to another.
func (m *model) bruteForce(group string, first, last int64) map[string]int64 {
	counts := map[string]int64{}
	for _, r := range m.rows {
		if r.group == group && m.isCountable(r) && r.at.Unix() >= first && r.at.Unix() <= last {
			counts[r.item] += r.weight
		}
	}
	return counts
}

func (m *model) wantCounts(what string, got, want map[string]int64) {
	delete(got, "refund") // whether a negative count is listed is the summary's business
	delete(want, "refund")
	if !maps.Equal(got, want) {
		m.t.Fatalf("at %v, %s has %v; want %v", m.now, what, got, want)
	}
}

// checkGroups compares the stored answer and states of each group that is shown with the table.
func (m *model) checkGroups() {
	first, current := int64(math.MinInt64), m.now.Unix()
	if m.spec.Bucket != 0 {
		first = current
	}
	journal := m.readJournal()
	for id, g := range m.groups {
		if g.MissedPane != 0 {
			m.wantCounts("a hidden group", countsOf(g.answer), nil)
			continue
		}
		key, stored := g.Key.Text(), m.readGroup(id)
		want := m.bruteForce(key, first, current)
		m.wantCounts("the answer of "+key, countsOf(g.answer), want)
		m.wantCounts("the state of "+key, m.countsIn(m.spec.CurrentState(stored, journal, m.now)), want)
		if m.spec.Bucket == 0 {
			continue
		}
		for number, bucket := range g.panes {
			want := m.bruteForce(key, number, number)
			stored.Panes = []live.StoredPane{bucket}
			m.wantCounts("a bucket of "+key, m.countsIn(m.spec.BucketState(stored, journal)), want)
			if number != g.OpenBucket {
				m.wantCounts("a bucket's answer of "+key, countsOf(g.bucketAnswers[number]), want)
			}
		}
	}
}

// checkNothingIsLost finds each row that is kept either in a stored group or in the number skipped.
func (m *model) checkNothingIsLost() {
	if len(m.groups) > m.spec.MaxGroups {
		m.t.Fatalf("at %v, there are %d groups", m.now, len(m.groups))
	}
	byKey := map[string]*storedGroup{}
	for _, g := range m.groups {
		byKey[g.Key.Text()] = g
	}
	var uncountable, leftOut int64
	for _, r := range m.rows {
		g := byKey[r.group]
		switch {
		case !m.isKept(r):
		case !m.isCountable(r):
			uncountable++
		case g == nil:
			leftOut++
		case m.spec.Bucket != 0 && g.MissedPane == 0 && g.panes[r.at.Unix()].State == nil:
			m.t.Fatalf("at %v, the bucket of %v is missing", m.now, r)
		}
	}
	isLimited := m.spec.MaxGroups < 12
	if leftOut > 0 && !isLimited {
		m.t.Fatalf("at %v, %d rows have no group", m.now, leftOut)
	}
	// Rows that were too far ahead stay in the number until a recount, even once they are too old.
	isRecountLate := m.skips.Dated.HasFutureRows && m.skips.Dated.FuturePane < m.now.Unix()-panesPerWindow
	// Rows of a hidden group may be skipped too, and without deletes the number is a running total.
	hasLimitedPanes := isLimited && m.spec.HasPanes()
	isExact := m.spec.FollowsDeletes && !isRecountLate && !hasLimitedPanes
	if want := uncountable + leftOut; m.skips.Rows < want || isExact && m.skips.Rows != want {
		m.t.Fatalf("at %v, %d rows are skipped; want %d", m.now, m.skips.Rows, want)
	}
}

func (m *model) run() {
	m.counter = live.NewCounter(m.spec)
	m.store(m.counter, m.now)
	for range 250 {
		for range m.random.IntN(20) {
			m.now = m.now.Add(time.Duration(m.random.IntN(300)) * time.Millisecond)
			m.change()
		}
		switch {
		case m.scanned == nil && m.spec.FollowsDeletes && m.random.IntN(50) == 0:
			m.beginBackfill()
		case m.scanned == nil && m.spec.FollowsDeletes && m.random.IntN(20) == 0:
			m.attachRows()
		case m.scanned != nil && m.random.IntN(10) == 0:
			m.endBackfill()
		}
		m.store(m.counter, m.now)
		m.checkGroups()
		m.checkNothingIsLost()
		if m.random.IntN(15) == 0 {
			m.counter = m.resume(m.now)
		}
		m.rows = slices.DeleteFunc(m.rows, func(r row) bool { return !m.spec.FollowsDeletes && !m.isKept(r) })
	}
	if m.entries == 0 {
		m.t.Error("the journal was never used")
	}
}

func TestWhatIsStoredEqualsBruteForce(t *testing.T) {
	window := live.Periods{Window: panesPerWindow * time.Second}
	buckets := live.Periods{Bucket: time.Second, Keep: panesPerWindow * time.Second}
	for name, spec := range map[string]live.Spec{
		"rows":              {FollowsDeletes: true},
		"inserts":           {},
		"window of commits": {Periods: window},
		"buckets of commit": {Periods: buckets},
		"window of rows":    {Periods: window, IsDated: true, FollowsDeletes: true},
		"buckets of rows":   {Periods: buckets, IsDated: true, FollowsDeletes: true},
	} {
		for seed := range uint64(4) {
			spec.MaxGroups = []int{1000, 8}[seed%2]
			start := int64(1_700_000_000)
			if spec.IsDated && spec.Window != 0 && seed >= 2 {
				start = -150 // panes before 1970 are negative
			}
			m := &model{random: rand.New(rand.NewPCG(seed, 0)), now: time.Unix(start, 0).UTC()}
			checked := specOf(t, spec)
			t.Run(fmt.Sprint(name, "/", seed), func(t *testing.T) {
				t.Parallel()
				m.storage = newStorage(t, checked)
				m.run()
			})
		}
	}
}

func TestADeleteFromAFullSummaryAsksForARecount(t *testing.T) {
	now := time.Unix(1_700_000_000, 0)
	c := live.NewCounter(specOf(t, live.Spec{FollowsDeletes: true}))
	heavy := row{item: "a", weight: 1 << 62}
	for range 3 {
		must(t, c.Count(heavy, now, false))
	}
	must(t, c.Flush())
	if skips := c.Skips(); skips.Rows != 2 || !skips.WasFull || !strings.Contains(skips.Reason, "overflow") {
		t.Errorf("got %+v; want two rows skipped for overflow", skips)
	}
	must(t, c.Count(heavy, now, true))
	if err := c.Flush(); !errors.Is(err, live.ErrNeedsRecount) {
		t.Errorf("got %v", err)
	}
}

func TestADamagedEntryOfTheJournalIsAnError(t *testing.T) {
	now := time.Unix(1_700_000_000, 0)
	s := newStorage(t, specOf(t, live.Spec{}))
	c := live.NewCounter(s.spec)
	for range 2 {
		must(t, c.Count(row{item: "a", weight: 1}, now, false))
		s.store(c, now)
	}
	entry := s.journal[1]
	must(t, new(live.Journal).Add(1, entry))
	for i := range entry {
		damaged := slices.Clone(entry)
		damaged[i] ^= 1
		for _, data := range [][]byte{damaged, entry[:i]} {
			if err := new(live.Journal).Add(1, data); !errors.Is(err, core.ErrCorrupt) {
				t.Errorf("%x gives %v", data, err)
			}
		}
	}
}
