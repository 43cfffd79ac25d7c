package udf

import (
	"unsafe"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/coverage"
	"github.com/freqsql/freqsql/internal/wire"
)

// A listing is the rows of an answer, with the total that their shares are of.
type listing struct {
	rows  []Row
	total core.Number // 0 if it is not known
}

// allQuestions are the options with which a state of any kind can be asked.
var allQuestions = []string{"k", "phi", "at", "unit", "min_rate", "share"}

func (o *options) wantsShare() bool { return o.choice("share", "no", "yes") == 1 }

// ask lists a summary's items. The options, text or NULL, override its own k, phi or time.
func ask(s summary, given core.Item) (listing, error) {
	o := parseOptions(given, append(s.questions(), "share"))
	wantsShare := o.wantsShare()
	l, err := s.answer(o)
	if wantsShare {
		l.setShares()
	}
	return l, err
}

// shareOf is NULL unless the total is over 0.
func (l listing) shareOf(row *Row) core.Item {
	if l.total.Float() > 0 {
		return core.Real(row.Count.Float() / l.total.Float())
	}
	return row.Share
}

func (l listing) setShares() {
	for i := range l.rows {
		l.rows[i].Share = l.shareOf(&l.rows[i])
	}
}

// resultOf returns a summary's answer as JSON.
func resultOf(s summary, given core.Item, isStored bool) (core.Item, error) {
	l, err := ask(s, given)
	if err != nil {
		return core.Item{}, err
	}
	text, err := resultJSON(l.rows)
	if err != nil {
		return core.Item{}, err
	}
	if coverage.IsAsked() {
		covered := coverageOf(s, l)
		covered.IsStored = isStored
		text = covered.Append(text)
	}
	return core.Text(unsafe.String(unsafe.SliceData(text), len(text))), nil
}

func coverageOf(s summary, l listing) coverage.Coverage {
	info := s.info()
	c := coverage.Coverage{
		Total: l.total.Float(), MaxError: info.MaxError, Rows: s.Rows(), Skipped: s.Skipped(),
		Capacity: int64(info.Capacity), IsProbable: s.kind() == wire.Distinct,
	}
	switch s := s.(type) {
	case hierarchySummary:
		c.Invalid = s.Invalid()
	case decayedSummary:
		c.Capacity = 0
	}
	return c
}
