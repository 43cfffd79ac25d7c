package pgsink

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

// An answer is what a state says, ready to store.
type answer struct {
	rows []answerRow
	// For decayed counts: when they hold, and how fast they fade.
	at      pgtype.Timestamptz
	tau     pgtype.Float8
	blurred bool
}

type answerRow struct {
	item                                      string
	count, low, high, certain, residual, rate core.Item
}

// info is the part of summary_info that the sink needs.
type info struct {
	Total    float64
	MaxError float64 `json:"max_error"`
	Capacity int
	Tau      float64
	At       time.Time
	Newest   time.Time
}

// isBlurred reports whether the error is past what the summary promises for its total.
func (i info) isBlurred() bool { return i.MaxError*float64(i.Capacity) > math.Abs(i.Total) }

func describe(state core.Item) (about info, err error) {
	text, err := udf.Lookup("summary_info").Eval([]core.Item{state}, udf.Env{})
	if err == nil {
		err = json.Unmarshal([]byte(text.Text()), &about)
	}
	return about, err
}

func (p *plan) answer(stored []byte, now time.Time) (a answer, err error) {
	if stored == nil {
		return a, nil
	}
	args := []core.Item{core.Blob(stored)}
	about, err := describe(args[0])
	if err != nil {
		return a, err
	}
	a.blurred = about.isBlurred()
	if about.Tau != 0 {
		if about.Newest.After(now) {
			now = about.Newest
		}
		a.at, a.tau = pgtype.Timestamptz{Time: now, Valid: true}, pgtype.Float8{Float64: about.Tau, Valid: true}
		args = append(args, core.Text("at="+now.UTC().Format(time.RFC3339Nano)))
	}
	rows, err := udf.Lookup("summary_rows").Rows(args)
	if errors.Is(err, core.ErrMismatch) { // it keeps no items
		return a, nil
	}
	for _, row := range rows {
		item := row.Item.String()
		if counted := p.counted(); counted != nil {
			item = counted.codec.Show(row.Item)
		}
		a.rows = append(a.rows, answerRow{item, clearOfUnderflow(row.Count.Item()), clearOfUnderflow(row.Low.Item()),
			clearOfUnderflow(row.High.Item()), row.Certain, row.Residual, clearOfUnderflow(row.Rate)})
	}
	return a, err
}

// clearOfUnderflow leaves room for the view to fade a count further.
func clearOfUnderflow(n core.Item) core.Item {
	if n.Kind() == core.KindReal && math.Abs(n.Real()) < 1e-200 {
		return core.Real(0)
	}
	return n
}

// counted returns the column whose values the items are, or nil if they are prefixes, literals or from states.
func (p *plan) counted() *input {
	if first := &p.inputs[0]; first.codec != nil && !p.call.Function.Verbatim && p.call.Function.Params[first.argument].Role == udf.Counted {
		return first
	}
	return nil
}

// listsItems reports whether the aggregate has a constant that says how many to list, or merges states that may.
func (r recipe) listsItems() bool {
	f := r.call.Function
	return r.takes(udf.Stored) || slices.ContainsFunc(f.Params[:f.Required], func(p udf.Param) bool { return p.Role == udf.Constant })
}

// missingFrom lists the items of rows that others lacks.
func missingFrom(others, rows []answerRow) (items []string) {
	present := make(map[string]bool, len(others))
	for _, row := range others {
		present[row.item] = true
	}
	for _, row := range rows {
		if !present[row.item] {
			items = append(items, row.item)
		}
	}
	return items
}
