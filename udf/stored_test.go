package udf_test

import (
	"encoding/json"
	"errors"
	"math"
	"testing"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

const rowTime = 1_700_000_000

var address = core.Text("10.1.2.3")

// counted binds an aggregate and adds one row, which it also returns.
func counted(
	t *testing.T, f *udf.Function, weight core.Item, options string,
) (*udf.Call, *udf.Accumulator, []core.Item) {
	t.Helper()
	values := map[string]core.Item{
		"k": core.Int(3), "phi": core.Real(0.1), "tau": core.Int(60), "time": core.Int(rowTime),
		"weight": weight, "options": core.Text(options),
	}
	var row []core.Item
	for _, p := range f.Params {
		value, found := values[p.Name]
		switch {
		case p.Role == udf.Stored:
			value = core.Blob(stateOf(t, udf.Lookup("topk")))
		case !found:
			value = address
		}
		row = append(row, value)
	}
	call, err := f.Bind(row, udf.Env{})
	if err != nil {
		t.Fatal(err)
	}
	a := call.Start()
	if err := a.Add(columnsOf(row)); err != nil {
		t.Fatal(err)
	}
	return call, a, row
}

func columnsOf(row []core.Item) []core.Column {
	columns := make([]core.Column, len(row))
	for i, value := range row {
		columns[i].Append(value)
	}
	return columns
}

func stateOf(t *testing.T, f *udf.Function) []byte {
	t.Helper()
	_, a, _ := counted(t, f, core.Int(5), "")
	state, err := a.State()
	if err != nil {
		t.Fatal(err)
	}
	return state
}

func TestCanSubtractAgreesWithSubtract(t *testing.T) {
	check := func(f *udf.Function, options string) {
		call, a, row := counted(t, f, core.Int(5), options)
		if err := a.Subtract(columnsOf(row)); call.CanSubtract() != (err == nil) {
			t.Errorf("%s %s: CanSubtract is %v, but Subtract gives %v", f.Name, options, call.CanSubtract(), err)
		}
		if err := a.SubtractExactly(row); call.CanSubtract() != (err == nil) {
			t.Errorf("%s %s: CanSubtract is %v, but SubtractExactly gives %v", f.Name, options, call.CanSubtract(), err)
		}
		_, a, row = counted(t, f, core.Real(0.1), options)
		if err := a.SubtractExactly(row); err == nil {
			t.Errorf("%s %s: SubtractExactly took a real weight", f.Name, options)
		}
	}
	for _, f := range udf.Catalog() {
		if f.IsAggregate() {
			check(f, "")
		}
	}
	check(udf.Lookup("cm_state"), "method=conservative")
}

func TestDescribeAgreesWithSummaryInfo(t *testing.T) {
	for _, f := range udf.Catalog() {
		if !f.IsAggregate() {
			continue
		}
		state := stateOf(t, f)
		text, err := udf.Lookup("summary_info").Eval([]core.Item{core.Blob(state)}, udf.Env{})
		if err != nil {
			t.Fatal(err)
		}
		var want struct {
			udf.Info
			Error float64 `json:"max_error"`
		}
		if err := json.Unmarshal([]byte(text.Text()), &want); err != nil {
			t.Fatal(err)
		}
		want.MaxError = want.Error
		got, err := udf.Describe(state)
		got.At, got.Newest = got.At.UTC(), got.Newest.UTC()
		if err != nil || got != want.Info {
			t.Errorf("%s: got %+v, %v; want %+v", f.Name, got, err, want.Info)
		}
	}
}

func TestEstimateAndAnswerDecayAlike(t *testing.T) {
	state := stateOf(t, udf.Lookup("decayed_freq"))
	for _, seconds := range []int64{-30, 0, 60, 200} {
		want := 5 * math.Exp(-float64(max(seconds, 0))/60)
		got, err := udf.Estimate(state, address, time.Unix(rowTime+seconds, 0), udf.Env{})
		if err != nil || math.Abs(got.Float()-want) > 1e-6 {
			t.Errorf("Estimate after %d s: got %v, %v; want %v", seconds, got, err, want)
		}
		rows, err := udf.Answer(state, time.Unix(rowTime+max(seconds, 0), 0))
		if err != nil || len(rows) != 1 || math.Abs(rows[0].Count.Float()-want) > 1e-6 {
			t.Errorf("Answer after %d s: got %v, %v; want one count of %v", seconds, rows, err, want)
		}
	}
	got, err := udf.Estimate(stateOf(t, udf.Lookup("topk")), address, time.Unix(rowTime, 0), udf.Env{})
	if err != nil || got != core.Integer(5) {
		t.Errorf("topk: got %v, %v; want 5", got, err)
	}
}

func TestTypedCallsRefuseCorruptState(t *testing.T) {
	state := []byte("not a state")
	_, describing := udf.Describe(state)
	_, answering := udf.Answer(state, time.Time{})
	_, estimating := udf.Estimate(state, address, time.Time{}, udf.Env{})
	for _, err := range []error{describing, answering, estimating} {
		if !errors.Is(err, core.ErrCorrupt) {
			t.Errorf("got %v; want ErrCorrupt", err)
		}
	}
}
