package udf

import (
	"math"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/wire"
)

// Info is the part of summary_info that a host needs to manage a state.
type Info struct {
	Total, MaxError float64
	// Capacity is the number of counters, or 0 for Count-Min.
	Capacity int
	// Tau is the time in seconds in which a count decays to 1/e, or 0 if counts do not decay.
	Tau float64
	// At is the time at which decayed counts hold, and Newest the time of the newest row.
	At, Newest time.Time
	// HasMatchedDeletes says that the state has the option deletes=matched.
	HasMatchedDeletes bool
}

// decayed returns what a count that holds at i.At has decayed to by t.
func (i Info) decayed(count float64, t time.Time) float64 {
	if i.Tau == 0 || !t.After(i.At) {
		return count
	}
	return count * math.Exp(i.At.Sub(t).Seconds()/i.Tau)
}

// Describe is summary_info for a host.
func Describe(state []byte) (_ Info, err error) {
	defer Lookup("summary_info").guard(&err)
	s, err := decode(state)
	if err != nil {
		return Info{}, err
	}
	return s.info(), nil
}

// Answer is summary_rows for a host. A time other than zero is for a decayed
// state only, and must not be more than tau before its newest row. A state that keeps no
// items gives [core.ErrMismatch].
func Answer(state []byte, at time.Time) ([]Row, error) {
	return Lookup("summary_rows").Rows([]core.Item{core.Blob(state), atOption(at)})
}

func atOption(at time.Time) core.Item {
	if at.IsZero() {
		return core.Item{}
	}
	return core.Text("at=" + at.UTC().Format(time.RFC3339Nano))
}

// IsEmpty reports whether no row has counted, so that there is no state.
func (a *Accumulator) IsEmpty() bool { return a.summary == nil || a.summary.Rows() == 0 }

// Describe is [Describe] of the accumulator's state, without encoding it. An empty one gives the zero Info.
func (a *Accumulator) Describe() (_ Info, err error) {
	if a.IsEmpty() {
		return Info{}, nil
	}
	defer Lookup("summary_info").guard(&err)
	return a.summary.info(), nil
}

// Answer is [Answer] of the accumulator's state, without encoding it. An empty one lists nothing.
func (a *Accumulator) Answer(at time.Time) (_ []Row, err error) {
	if a.IsEmpty() {
		return nil, nil
	}
	defer Lookup("summary_rows").guard(&err)
	l, err := ask(a.summary, atOption(at))
	return l.rows, err
}

// AnswerWithShares is [Accumulator.Answer] with the option share=yes.
func (a *Accumulator) AnswerWithShares(at time.Time) (_ []Row, err error) {
	if a.IsEmpty() {
		return nil, nil
	}
	defer Lookup("summary_rows").guard(&err)
	l, err := ask(a.summary, atOption(at))
	l.setShares()
	return l.rows, err
}

// Estimate is summary_estimate for a host. A decayed count is the one at now,
// or at [Info.At] if that is later.
func Estimate(state []byte, item core.Item, now time.Time, env Env) (_ core.Number, err error) {
	defer Lookup("summary_estimate").guard(&err)
	bounds, err := boundsAt(state, item, now, env)
	return bounds.Count, err
}

// Bounds is summary_bounds for a host, at the same time as [Estimate].
func Bounds(state []byte, item core.Item, now time.Time, env Env) (_ core.Bounds, err error) {
	defer Lookup("summary_bounds").guard(&err)
	return boundsAt(state, item, now, env)
}

func boundsAt(state []byte, item core.Item, now time.Time, env Env) (core.Bounds, error) {
	s, err := decode(state)
	if err != nil {
		return core.Bounds{}, err
	}
	b, err := s.bounds(item, env)
	if err != nil || s.kind() != wire.Decayed {
		return b, err
	}
	info := s.info()
	fade := func(n core.Number) core.Number { return core.Float(info.decayed(n.Float(), now)) }
	return core.Bounds{Count: fade(b.Count), Low: fade(b.Low), High: fade(b.High)}, nil
}
