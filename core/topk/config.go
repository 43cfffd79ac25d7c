package topk

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/internal/counters"
	"github.com/freqsql/freqsql/internal/fault"
)

// Config sizes a summary for the questions that it is to answer. At least one
// of K and Phi is needed.
type Config struct {
	// K is the number of top items wanted, up to [core.MaxK].
	K int
	// Phi is the share of the total weight that makes a heavy hitter, in (0, 1].
	Phi float64
	// Capacity is the number of counters, from K to [core.MaxCapacity]. The
	// default is the largest of 10·K, 10/Phi and 4096.
	Capacity int
	// Epsilon sets the capacity instead, so that high − low ≤ Epsilon·Σ|weight|.
	Epsilon float64
	// Collation names how the caller folds text before adding it, so that
	// summaries folded in different ways refuse to merge. "" is byte for byte.
	Collation string
	// MatchedDeletes promises that each negative weight undoes earlier positive weight of the same item.
	// The bounds then follow the weight that is left, however many changes there were.
	// A row that is seen to break the promise gives [core.ErrUnmatched].
	MatchedDeletes bool
}

// resolved returns the config with its capacity set.
func (c Config) resolved() (Config, error) {
	if c.K != 0 || c.Phi == 0 {
		if err := counters.CheckK(c.K); err != nil {
			return c, err
		}
	}
	if c.Phi != 0 {
		if err := counters.CheckPhi(c.Phi); err != nil {
			return c, err
		}
	}
	if len(c.Collation) > core.MaxItemBytes {
		return c, fault.New(core.ErrLimit, "the collation's name is over %d bytes", core.MaxItemBytes)
	}
	capacity, err := counters.Capacity(c.K, c.Phi, c.Capacity, c.Epsilon)
	c.Capacity, c.Epsilon = capacity, 0
	return c, err
}

func (c Config) newCounters() counters.Counters {
	if c.MatchedDeletes {
		return counters.NewMatched(c.Capacity, c.K)
	}
	return counters.New(c.Capacity, c.K)
}
