// Package govalues tests that results and states pass between Go and an engine, through any driver.
package govalues

import (
	"bytes"
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"errors"
	"reflect"
	"testing"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/countmin"
	"github.com/freqsql/freqsql/core/decay"
	"github.com/freqsql/freqsql/core/hhh"
	"github.com/freqsql/freqsql/core/topk"
)

// big is an integer that a float cannot hold.
const big = 1<<53 + 1

// Run tests an engine that has the functions. Its SQL suits SQLite and MySQL.
func Run(t *testing.T, db *sql.DB) {
	for _, statement := range []string{
		"CREATE TABLE typed (n BIGINT, r DOUBLE, b LONGBLOB, path TEXT, w BIGINT, seen BIGINT)",
		"INSERT INTO typed VALUES (9007199254740993, 2.0, x'00ff', '/a/b', 9007199254740993, 100), " +
			"(-5, 0.25, x'61', '/c', 2, 100)",
		"CREATE TABLE stored_states (state LONGBLOB)",
	} {
		_, err := db.Exec(statement)
		check(t, err)
	}
	t.Run("results", func(t *testing.T) { results(t, db) })
	t.Run("counts", func(t *testing.T) { counts(t, db) })
	t.Run("topk", func(t *testing.T) { states(t, db, "topk_state(path, 2)", TopK(t)) })
	t.Run("hhh", func(t *testing.T) { states(t, db, "hhh_prefix_state(path, 0.5, 1, 'hierarchy=path')", Hierarchy(t)) })
	t.Run("cm", func(t *testing.T) { states(t, db, "cm_state(path, 1, 'method=cm')", CountMin(t)) })
	t.Run("decay", func(t *testing.T) { states(t, db, "decayed_freq_state(path, seen, 2, 4)", Decayed(t)) })
}

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s\n got: %+v\nwant: %+v", what, got, want)
	}
}

func exact(item core.Item, count core.Number) core.Entry {
	return core.Entry{Item: item, Bounds: core.Bounds{Count: count, Low: count, High: count}, Certain: true}
}

func prefixRow(item string, columns int) core.Row {
	row := core.Row{Entry: exact(core.Text(item), core.Integer(big)), Residual: core.Integer(big)}
	row.Certain = false
	for i := 0; columns > 1 && i < columns; i++ {
		row.Parts = append(row.Parts, core.Text("/a/b"))
	}
	return row
}

func results(t *testing.T, db *sql.DB) {
	two, huge := core.Integer(2), core.Integer(big)
	integers := core.Result{{Entry: exact(core.Int(big), huge)}, {Entry: exact(core.Int(-5), two)}}
	for call, want := range map[string]core.Result{
		"topk(n, 2, w)":                       integers,
		"summary_result(topk_state(n, 2, w))": integers,
		"topk(NULL, 2)":                       {},
		"max(NULL)":                           {},
		"topk(r, 2, r)": {
			{Entry: exact(core.Real(2), core.Float(2))},
			{Entry: exact(core.Real(0.25), core.Float(0.25))},
		},
		"heavy_hitters(b, 0.5, w)": {{Entry: exact(core.Blob([]byte{0, 255}), huge)}},
		"decayed_freq(path, seen, 1, 4, r)": {
			{Entry: exact(core.Text("/a/b"), core.Float(2)), Rate: core.Float(0.5)},
		},

		"hhh_prefix(path, 0.5, w, 'hierarchy=path')":              {prefixRow("/a/b", 1)},
		"hhh_prefix2(path, path, 0.5, w, 'hierarchy=path')":       {prefixRow(`["/a/b","/a/b"]`, 2)},
		"hhh_prefix3(path, path, path, 0.5, w, 'hierarchy=path')": {prefixRow(`["/a/b","/a/b","/a/b"]`, 3)},
	} {
		var got, back core.Result
		var text sql.NullString
		query := "SELECT " + call + " FROM typed"
		check(t, db.QueryRow(query).Scan(&got), db.QueryRow(query).Scan(&text))
		equal(t, call, got, want)
		written, err := json.Marshal(got)
		check(t, err, json.Unmarshal(written, &back))
		equal(t, call+" through JSON", back, want)
		var rows int
		check(t, db.QueryRow("SELECT count(*) FROM summary_rows(?)", got).Scan(&rows))
		equal(t, call+" bound to summary_rows", rows, len(want))
		if text.Valid {
			equal(t, call+" as JSON", string(written), text.String)
			entries(t, []byte(text.String), want)
		}
	}
}

// entries reads a result into the entry types of the summaries.
func entries(t *testing.T, text []byte, want core.Result) {
	var plain []core.Entry
	var decayed []decay.Entry
	check(t, json.Unmarshal(text, &plain), json.Unmarshal(text, &decayed))
	equal(t, "the number of entries", len(plain), len(want))
	for i, row := range want {
		equal(t, "core.Entry", plain[i], row.Entry)
		equal(t, "decay.Entry", decayed[i], decay.Entry{Entry: row.Entry, Rate: row.Rate.Float()})
		if row.Residual != (core.Number{}) {
			var prefixes []hhh.Entry
			check(t, json.Unmarshal(text, &prefixes))
			prefix := []string{"/a/b", "/a/b", "/a/b"}[:max(1, len(row.Parts))]
			equal(t, "hhh.Entry", prefixes[i], hhh.Entry{Prefix: prefix, Bounds: row.Bounds, Residual: row.Residual})
		}
	}
}

func counts(t *testing.T, db *sql.DB) {
	for call, want := range map[string]core.Number{
		"cm_estimate(path, '/a/b', w)":                     core.Integer(big),
		"cm_estimate(path, '/c', r)":                       core.Float(0.25),
		"summary_estimate(topk_state(path, 2, w), '/a/b')": core.Integer(big),
	} {
		var got core.Number
		check(t, db.QueryRow("SELECT "+call+" FROM typed").Scan(&got))
		equal(t, call, got, want)
		check(t, db.QueryRow("SELECT ?", want).Scan(&got))
		equal(t, "the bound count", got, want)
	}
	var info, back core.Info
	check(t, db.QueryRow("SELECT summary_info(topk_state(n, 2, w)) FROM typed").Scan(&info))
	equal(t, "summary_info", []core.Item{info["kind"], info["total"]},
		[]core.Item{core.Text("topk"), core.Int(big + 2)})
	text, err := json.Marshal(info)
	check(t, err, json.Unmarshal(text, &back))
	equal(t, "summary_info through JSON", back, info)
}

// A Summary is a pointer to the summary type S.
type Summary[S any] interface {
	*S
	sql.Scanner
	driver.Valuer
	Rows() int64
	MarshalBinary() ([]byte, error)
}

// SameState fails unless two summaries have one state.
func SameState[S any, P Summary[S]](t *testing.T, what string, got, want P) {
	t.Helper()
	a, errA := got.MarshalBinary()
	b, errB := want.MarshalBinary()
	check(t, errA, errB)
	if !bytes.Equal(a, b) {
		t.Errorf("%s\n got: %x\nwant: %x", what, a, b)
	}
}

func states[S any, P Summary[S]](t *testing.T, db *sql.DB, call string, want P) {
	got := P(new(S))
	check(t, db.QueryRow("SELECT "+call+" FROM typed").Scan(got))
	SameState(t, call, got, want)

	got = new(S)
	check(t, db.QueryRow("SELECT summary_union(?, ?)", want, P(nil)).Scan(got))
	SameState(t, "bound to a function", got, want)

	_, errDelete := db.Exec("DELETE FROM stored_states")
	_, errInsert := db.Exec("INSERT INTO stored_states VALUES (?), (?), (?)", want, P(nil), P(new(S)))
	var pointer P
	var stored int
	errMerge := db.QueryRow("SELECT summary_merge(state), count(state) FROM stored_states").Scan(&pointer, &stored)
	check(t, errDelete, errInsert, errMerge)
	SameState(t, "stored and merged", pointer, want)
	equal(t, "states that are not NULL", stored, 1)

	if err := db.QueryRow("SELECT topk(n, 1) FROM typed").Scan(got); !errors.Is(err, core.ErrCorrupt) {
		t.Errorf("a result scans as a state with the error %v", err)
	}
	SameState(t, "after a failed scan", got, want)
	check(t, db.QueryRow("SELECT "+call+" FROM typed WHERE w = 0").Scan(got))
	equal(t, "rows in NULL", got.Rows(), 0)
}

var first, second = core.Text("/a/b"), core.Text("/c")

// TopK counts /a/b and /c as topk(path, 2) does.
func TopK(t *testing.T) *topk.Summary {
	s, err := topk.New(topk.Config{K: 2})
	check(t, err)
	check(t, s.Add(first), s.Add(second))
	return s
}

// Hierarchy counts the same as hhh_prefix(path, 0.5, 1, 'hierarchy=path') does.
func Hierarchy(t *testing.T) *hhh.Summary {
	s, err := hhh.New(hhh.Config{Phi: 0.5, Columns: []hhh.Hierarchy{hhh.Path}})
	check(t, err)
	check(t, s.Add(first), s.Add(second))
	return s
}

// CountMin counts the same as cm_state(path, 1, 'method=cm') does.
func CountMin(t *testing.T) *countmin.Summary {
	s, err := countmin.New(countmin.Config{Method: countmin.Plain})
	check(t, err)
	check(t, s.Add(first), s.Add(second))
	return s
}

// Decayed counts the same as decayed_freq(path, 100, 2, 4) does.
func Decayed(t *testing.T) *decay.Summary {
	s, err := decay.New(decay.Config{K: 2, Tau: 4})
	check(t, err)
	check(t, s.Add(first, time.Unix(100, 0)), s.Add(second, time.Unix(100, 0)))
	return s
}
