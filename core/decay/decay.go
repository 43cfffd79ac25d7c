// Package decay finds the items that are frequent now, in bounded memory. An
// item's count at a time is Σ weight·exp((row's time − that time)/tau).
//
// It is Kołaczkowski's multistage low-pass filter. A frequent set counts its
// members one by one, and shields the stages from them. Stages of hashed,
// conservatively updated counters bound every other item, and admit it to the
// set when it may have passed a threshold. When the set is over its capacity,
// the lower half is written back to the stages and the threshold rises to the
// highest of them. The threshold then fades as counts do.
//
// Counts are stored as they stand at a landmark time, so rows may come in any
// order and summaries merge. For every item, to 12 significant digits,
//
//	low ≤ true count ≤ high  and  high − low ≤ total / (capacity/2)
//
// because the threshold rises by d only while capacity/2 members are d above it.
// While the distinct items fit the capacity, there are no stages and counts are exact.
//
// [Summary.AddColumn] is several times as fast as [Summary.Add], and gives the
// same state. A method that fails leaves the summary as it was.
package decay

import (
	"maps"
	"slices"
	"time"

	"github.com/freqsql/freqsql/internal/times"
)

// A Summary counts a stream of timed items. Make one with [New] or [Decode].
// The zero Summary is empty, and cannot count until [Summary.Scan] or
// [Summary.Merge] gives it a state.
type Summary struct {
	config        Config
	rows, skipped int64
	// Both are set once there are rows, and landmark is never after newest.
	landmark, newest times.Instant
	total            float64 // as it stands at the landmark, like the set and the stages
	// inherited bounds what decoding and merging gave any member as seen. In a forged state that may exceed the total.
	inherited float64
	set       frequentSet
	stages    stages
}

// New returns an empty summary. Its memory grows with the items that it sees.
func New(config Config) (*Summary, error) {
	config, err := config.resolved()
	if err != nil {
		return nil, err
	}
	return &Summary{
		config: config, stages: stages{width: config.Width, depth: config.Depth, serial: config.Serial},
	}, nil
}

// Clone returns a copy that shares nothing with s.
func (s *Summary) Clone() *Summary {
	c := *s
	c.set = frequentSet{
		s.set.keys.Clone(), slices.Clone(s.set.counters), slices.Clone(s.set.members), maps.Clone(s.set.spellings),
	}
	c.stages.cells = slices.Clone(s.stages.cells)
	return &c
}

// Reset empties the summary, and keeps its config and its memory.
func (s *Summary) Reset() {
	s.rows = 0
	s.skipped = 0
	s.total = 0
	s.inherited = 0
	s.landmark = times.Instant{}
	s.newest = times.Instant{}
	s.set.keys.Reset()
	clear(s.set.spellings)
	s.set.counters, s.set.members = s.set.counters[:0], s.set.members[:0]
	s.stages.floor, s.stages.cells = 0, s.stages.cells[:0]
}

// Config returns the summary's config, with the defaults filled in.
func (s *Summary) Config() Config { return s.config }

// Rows returns the number of rows counted.
func (s *Summary) Rows() int64 { return s.rows }

// Skipped returns the number of rows left out for a NULL.
func (s *Summary) Skipped() int64 { return s.skipped }

// Newest returns the time of the newest row, or the zero time for no rows.
func (s *Summary) Newest() time.Time {
	if s.rows == 0 {
		return time.Time{}
	}
	return s.newest.Time()
}

// fadingTo returns what turns stored counts into those at a time, which is at most headroom before the landmark.
func (s *Summary) fadingTo(t times.Instant) fading {
	if s.rows == 0 {
		return 1
	}
	return fadingOver(s.tausTo(t))
}

// moveLandmark rescales the counts and drops those that have faded away. So it stays
// cheap for a stream that moves the landmark in every row.
func (s *Summary) moveLandmark(to times.Instant) {
	if f := s.fadingTo(to); f != 1 {
		s.total = f.of(s.total)
		s.inherited = f.of(s.inherited)
		s.set.fade(f)
		s.stages.fade(f)
	}
	s.landmark = to
}
