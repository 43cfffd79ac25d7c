package live

import (
	"errors"
	"math"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

// An Answer is the items that some counts list.
type Answer struct {
	Rows []udf.Row
	// For decayed counts: when they hold, and the seconds in which they fade to 1/e. Otherwise both are zero.
	At  time.Time
	Tau float64
	// KeepsNoItems says that the summary can only be asked about an item, as Count-Min.
	KeepsNoItems bool
	// ErrorExceeded says that the error is more than a summary without deletes could have for its total.
	ErrorExceeded bool
	// Unanswered is why there are no rows, if the counts are too imprecise to list any.
	//
	// One large negative weight can leave a total so small that no list of heavy hitters is sure to be complete.
	// Later rows may mend that, so a counter that cannot count its rows again goes on without the answer.
	Unanswered error
}

// exceedsErrorBound is false with deletes=matched, where the error already follows the rows that are left.
func exceedsErrorBound(i udf.Info) bool {
	return !i.HasMatchedDeletes && i.MaxError*float64(i.Capacity) > math.Abs(i.Total)
}

// Answer lists the items of some counts. Decayed counts are read at now, or at their newest row if that is later.
func (s *Spec) Answer(counts *udf.Accumulator, now time.Time) (a Answer, err error) {
	var about udf.Info
	// Describing may copy the summary, so it is left out for one that neither subtracts nor decays.
	if s.FollowsDeletes || s.Call.Takes(udf.Time) || s.Call.Takes(udf.Stored) {
		about, err = counts.Describe()
		if err != nil {
			return a, err
		}
	}
	a.ErrorExceeded = exceedsErrorBound(about)
	if about.Tau != 0 {
		a.Tau = about.Tau
		a.At = now
		if about.Newest.After(now) {
			a.At = about.Newest
		}
	}
	list := counts.Answer
	if s.HasShares {
		list = counts.AnswerWithShares
	}
	a.Rows, err = list(a.At)
	switch {
	case errors.Is(err, core.ErrMismatch):
		a.KeepsNoItems = true
		return a, nil
	case errors.Is(err, core.ErrImprecise) && !s.FollowsDeletes:
		a.Unanswered = err
		return a, nil
	}
	if s.weighsRowsAlike() {
		for i := range a.Rows {
			raiseToZero(&a.Rows[i])
		}
	}
	return a, err
}

func raiseToZero(row *udf.Row) {
	for _, n := range []*core.Number{&row.Count, &row.Low, &row.High} {
		if n.Float() < 0 {
			*n = core.Integer(0)
		}
	}
	if row.Residual.Kind() == core.KindInt {
		row.Residual = core.Int(max(row.Residual.Int(), 0))
	}
}

// answerGroup lists nothing for a group that is hidden.
func (c *Counter) answerGroup(g *group, now time.Time) (Answer, error) {
	counts, err := g.counts(c.spec)
	if err != nil || g.missedPane != 0 {
		return Answer{}, err
	}
	answer, err := c.spec.Answer(counts, now)
	g.answerErr = answer.Unanswered
	return answer, err
}

// Unanswered returns why the first group that had no answer at the last store had none, or nil.
func (c *Counter) Unanswered() error {
	var first *group
	for _, g := range c.groups {
		if g.answerErr != nil && (first == nil || g.id < first.id) {
			first = g
		}
	}
	if first == nil {
		return nil
	}
	return first.answerErr
}

// AnswerAllAgain has the next store answer every group, which finds out anew which of them are unanswered.
func (c *Counter) AnswerAllAgain() {
	for _, g := range c.groups {
		g.changed = true
	}
}

// ErrorExceeded reports whether the next answer of some group would have ErrorExceeded.
// It is false for a counter with panes, whose first store answers every group.
func (c *Counter) ErrorExceeded() (bool, error) {
	if c.spec.HasPanes() {
		return false, nil
	}
	for _, g := range c.groups {
		about, err := g.panes[0].counts.Describe()
		if err != nil || exceedsErrorBound(about) {
			return err == nil, err
		}
	}
	return false, nil
}
