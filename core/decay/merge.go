package decay

import (
	"cmp"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
	"github.com/freqsql/freqsql/internal/times"
	"github.com/freqsql/freqsql/internal/weights"
	"github.com/freqsql/freqsql/internal/wire"
)

// Merge adds the stream of other, which needs the same Tau, Width, Depth, filter
// and Collation. It keeps the larger K and Capacity, the smaller MinRate and the
// later time, and the unit if both have the same, or else seconds.
// The errors of the two add.
func (s *Summary) Merge(other *Summary) error {
	if other.isZero() {
		return nil
	}
	if s.isZero() {
		*s = *other.Clone()
		return nil
	}
	c, o := &s.config, other.config
	if err := cmp.Or(same("tau", c.Tau, o.Tau), same("width", c.Width, o.Width), same("depth", c.Depth, o.Depth),
		same("filter", c.filter(), o.filter()), wire.SameCollation(c.Collation, o.Collation)); err != nil {
		return err
	}
	theirLargest := other.largest()
	if s.wouldOverflow(theirLargest) {
		return fault.New(core.ErrOverflow,
			"overflow: the merged counts are too large for a float; scale the weights down")
	}
	if err := s.checkMemory(other.MemoryBytes()); err != nil {
		return err
	}
	if other == s {
		other = s.Clone()
	}
	c.K = max(c.K, o.K)
	c.Capacity = max(c.Capacity, o.Capacity)
	c.MinRate = min(c.MinRate, o.MinRate)
	if c.unit() != o.unit() {
		*c = c.withUnit(times.Second)
	}
	if other.rows > 0 {
		s.mergeCounts(other, theirLargest)
	}
	s.rows = weights.AddRowCounts(s.rows, other.rows)
	s.skipped = weights.AddRowCounts(s.skipped, other.skipped)
	if o.At.After(c.At) {
		c.At = o.At
	}
	if !c.At.IsZero() {
		c.At = s.readAt().Time()
	}
	return nil
}

func same[T comparable](what string, a, b T) error {
	if a == b {
		return nil
	}
	return wire.Mismatch(what, a, b)
}

// largest returns the largest count stored. In a forged state it need not be the total.
func (s *Summary) largest() float64 {
	most := greater(s.total, s.stages.floor)
	for _, id := range s.set.members {
		most = greater(most, s.set.counters[id].high())
	}
	return most
}

// wouldOverflow reports whether a count may be too large once so much is added.
// It reads the members only if the sums, with room for their rounding, leave a doubt.
func (s *Summary) wouldOverflow(added float64) bool {
	if 2*(s.total+s.inherited+s.stages.floor)+added <= mostStored {
		return false
	}
	return s.largest()+added > mostStored
}

func (s *Summary) storedCounts() int { return len(s.set.members) + len(s.stages.cells) }

// keepsLandmark reports whether a merge should scale the counts of other up to an
// earlier landmark, as for a row. Moving the landmark rescales every count, which
// would be quadratic over many small summaries in the order of their times.
func (s *Summary) keepsLandmark(other *Summary, theirLargest float64) bool {
	const (
		fewCounts  = 1 << 14 // more than a summary of the default shape holds
		mostScaled = 1e230   // about what rows can add up to
	)
	taus := s.tausTo(other.landmark)
	isMuchLarger := s.storedCounts() > fewCounts+2*other.storedCounts()
	ourLargest := s.total + s.inherited + s.stages.floor
	return isMuchLarger && taus <= headroom && max(ourLargest, float64(theirLargest*exp(taus))) <= mostScaled
}

func (s *Summary) mergeCounts(other *Summary, theirLargest float64) {
	if s.rows == 0 {
		s.landmark, s.newest = other.landmark, other.newest
	}
	s.newest = times.Later(s.newest, other.newest)
	if !s.keepsLandmark(other, theirLargest) {
		s.moveLandmark(times.Later(s.landmark, other.landmark))
	}
	f, mine, theirs := other.fadingTo(s.landmark), &s.set, &other.set
	s.total += f.of(other.total)
	s.inherited += f.of(theirLargest)
	if other.stages.floor > 0 {
		for _, id := range mine.members {
			if v := mine.keys.Value(id); !theirs.find(v).isMember() {
				mine.counters[id].prior += f.of(other.stages.bound(v))
			}
		}
	}
	for _, theirID := range theirs.members {
		v, t := theirs.keys.Value(theirID), theirs.counters[theirID]
		t = counter{f.of(t.seen), f.of(t.prior)}
		if !t.isMember() {
			continue
		}
		id := mine.keys.Insert(v, core.Item{})
		mine.growCounters()
		if had := mine.counters[id]; had.isMember() {
			mine.counters[id] = counter{had.seen + t.seen, had.prior + t.prior}
		} else {
			mine.admit(id, counter{t.seen, t.prior + s.stages.bound(v)}, theirs.spellings[theirID])
		}
	}
	s.stages.merge(&other.stages, f)
	if len(mine.members) > s.config.Capacity {
		// Merging two small states must not allocate a large table.
		const mostCellsPerMember = 64
		if s.config.Width*s.config.Depth <= mostCellsPerMember*len(mine.members) {
			s.stages.build()
		}
		mine.purge(s.config.Capacity/2, &s.stages)
	}
	mine.dropOtherKeys()
}
