//go:build prism

package beam

import (
	"database/sql"
	"encoding/json"
	"math"
	"net/netip"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/window"
	_ "github.com/mattn/go-sqlite3"

	"github.com/freqsql/freqsql/sqlite"
	"github.com/freqsql/freqsql/udf"
)

// A check is a call, and the brute force for it: what one row adds to an item.
type check struct {
	call   string
	weight func(r request, item []string) float64
}

const lastSecond = firstSecond + 60*parts

var checks = []check{
	{"topk(url, 10, bytes, 'capacity=64')", urlBytes},
	{"heavy_hitters(referrer, 0.05, share, 'capacity=128')", func(r request, item []string) float64 {
		return when(r.Referrer != nil && *r.Referrer == item[0]) * r.Share
	}},
	{"hhh_prefix(ip, 0.05)", underPrefixes},
	{"hhh_prefix2(ip, url, 0.1, 1, 'hierarchy=ip+path')", underPrefixes},
	{"hhh_prefix3(ip, url, host, 0.1, 1, 'hierarchy=ip+path+domain')", underPrefixes},
	{"decayed_freq(url, time, 10, '2m', 1, 'at=1709251440')", func(r request, item []string) float64 {
		return when(r.URL == item[0]) * math.Exp(float64(r.At.Unix()-lastSecond)/120)
	}},
}

func urlBytes(r request, item []string) float64 { return when(r.URL == item[0]) * float64(r.Bytes) }

func underPrefixes(r request, item []string) float64 {
	under := netip.MustParsePrefix(item[0]).Contains(netip.MustParseAddr(r.IP))
	for i, prefix := range item[1:] {
		value := []string{r.URL, r.Host}[i]
		head, tail, isWild := strings.Cut(prefix, "*")
		under = under && (value == prefix || isWild && strings.HasPrefix(value, head) && strings.HasSuffix(value, tail))
	}
	return when(under)
}

func when(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

func (c check) truth(at place, item ...string) (sum float64) {
	for part, rows := range allRequests {
		for _, r := range rows {
			if (at.key == "" || at.key == r.Site) && (at.minute < 0 || at.minute == int64(part)) {
				sum += c.weight(r, item)
			}
		}
	}
	return sum
}

var allRequests = [parts][]request{requests(0), requests(1), requests(2), requests(3)}

// holdsBounds opens a result or a state in SQLite, and returns how many of its counts are not exact.
func (c check) holdsBounds(t *testing.T, db *sql.DB, at place) (inexact int) {
	t.Helper()
	rows, err := db.Query("SELECT item, low, high FROM summary_rows(?)", collected(t, at))
	must(t, err)
	defer rows.Close()
	listed := 0
	for ; rows.Next(); listed++ {
		item := []string{""}
		var low, high float64
		must(t, rows.Scan(&item[0], &low, &high))
		if strings.HasPrefix(item[0], "[") {
			must(t, json.Unmarshal([]byte(item[0]), &item))
		}
		if truth := c.truth(at, item...); truth < low*(1-1e-9) || truth > high*(1+1e-9) || truth == 0 {
			t.Errorf("%v: %q is %v, but listed from %v to %v", at, item, truth, low, high)
		}
		inexact += int(when(low < high))
	}
	must(t, rows.Err())
	if listed == 0 {
		t.Errorf("%v lists nothing", at)
	}
	return inexact
}

// checkVisitors opens a result or a state that ranks URLs by their distinct addresses.
func checkVisitors(t *testing.T, db *sql.DB, at place) {
	t.Helper()
	var url string
	var low, high int
	must(t, db.QueryRow("SELECT item, low, high FROM summary_rows(?)", collected(t, at)).Scan(&url, &low, &high))
	addresses := map[string]bool{}
	for _, r := range slices.Concat(allRequests[:]...) {
		if r.URL == url && (at.key == "" || at.key == r.Site) {
			addresses[r.IP] = true
		}
	}
	if len(addresses) < low || len(addresses) > high {
		t.Errorf("%v: %q has %d addresses, but is listed from %d to %d", at, url, len(addresses), low, high)
	}
}

func openSQLite(t *testing.T) *sql.DB {
	must(t, sqlite.Register())
	db, err := sql.Open("sqlite3", ":memory:")
	must(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

var keys = []string{"", "site0", "site1", "site2"}

func twin(call string) string { return strings.Replace(call, "(", "_state(", 1) }

func TestEveryAggregateHoldsItsBounds(t *testing.T) {
	const estimate, realEstimate = "cm_estimate(url, '/1/1', bytes)", "cm_estimate(url, '/1/1', share)"
	const table = "cm_state(url, bytes)"
	const merge = "summary_merge(state)"
	const visitors = "topk_distinct(url, ip, 10)"
	calls := []string{estimate, realEstimate, table, visitors, twin(visitors)}
	for _, c := range checks {
		calls = append(calls, c.call, twin(c.call))
	}
	for _, f := range udf.Catalog() {
		callsIt := func(c string) bool { return strings.HasPrefix(c, f.Name+"(") }
		if f.IsAggregate() && !slices.ContainsFunc(append(calls, merge), callsIt) {
			t.Errorf("no call of %s", f.Name)
		}
	}
	p, s := beam.NewPipelineWithRoot()
	rows := streamRequests(t, s)
	pairs := beam.ParDo(s, bySite, rows)
	for _, call := range calls {
		collect(s, call, Combine(s, call, rows))
		collect(s, call, CombinePerKey(s, call, pairs))
	}
	minutes := CombinePerKey(s, twin(checks[0].call), beam.WindowInto(s, window.NewFixedWindows(time.Minute), pairs))
	states := beam.WindowInto(s, window.NewGlobalWindows(), minutes)
	collect(s, merge, Combine(s, merge, beam.DropKey(s, states)))
	collect(s, merge, CombinePerKey(s, merge, states))
	must(t, run(p))
	if bundles.Load() < parts {
		t.Errorf("the rows came in %d bundles, want %d", bundles.Load(), parts)
	}

	db := openSQLite(t)
	inexact := 0
	for _, key := range keys {
		for _, c := range checks {
			inexact += c.holdsBounds(t, db, place{c.call, key, -1}) + c.holdsBounds(t, db, place{twin(c.call), key, -1})
		}
		checkVisitors(t, db, place{visitors, key, -1})
		checkVisitors(t, db, place{twin(visitors), key, -1})
		at := place{merge, key, -1}
		checks[0].holdsBounds(t, db, at)
		var stored, total float64
		must(t, db.QueryRow("SELECT summary_estimate(?, '/1/1'), summary_info(?) ->> 'total'",
			collected(t, place{table, key, -1}), collected(t, at)).Scan(&stored, &total))
		want := (check{weight: func(r request, _ []string) float64 { return float64(r.Bytes) }}).truth(at)
		if total != want {
			t.Errorf("%v: the total is %v, want %v", at, total, want)
		}
		bytes := checks[0].truth(at, "/1/1")
		share := check{weight: func(r request, _ []string) float64 { return when(r.URL == "/1/1") * r.Share }}.truth(at)
		for _, c := range [][2]float64{
			{stored, bytes},
			{float64(collected(t, place{estimate, key, -1}).(int64)), bytes},
			{collected(t, place{realEstimate, key, -1}).(float64), share},
		} {
			if got, truth := c[0], c[1]; got < truth || got > truth+total/100 {
				t.Errorf("key %q: an estimate of %v is %v", key, truth, got)
			}
		}
	}
	if inexact == 0 {
		t.Error("every count is exact, so no bound was put to the test")
	}
}

func TestEachWindowHasItsOwnResult(t *testing.T) {
	c := checks[0]
	p, s := beam.NewPipelineWithRoot()
	rows := beam.WindowInto(s, window.NewFixedWindows(time.Minute), streamRequests(t, s))
	collect(s, c.call, Combine(s, c.call, rows))
	collect(s, c.call, CombinePerKey(s, c.call, beam.ParDo(s, bySite, rows)))
	must(t, run(p))
	db := openSQLite(t)
	for minute := range int64(parts) {
		for _, key := range keys {
			c.holdsBounds(t, db, place{c.call, key, minute})
		}
	}
}

func TestPlainValuesAndEmptyInput(t *testing.T) {
	p, s := beam.NewPipelineWithRoot()
	none := beam.CreateList(s, []string{})
	noState := Combine(s, "topk_state(x, 1)", none)
	want := map[string]any{}
	expect := func(name string, results beam.PCollection, result any) {
		collect(s, name, results)
		want[name] = result
	}
	expect("numbers", Combine(s, "topk(n, 1)", beam.Create(s, 7, 8, 7)),
		`[{"item":7,"count":2,"low":2,"high":2,"certain":true}]`)
	expect("no list", Combine(s, "topk(x, 1)", none), "[]")
	expect("no estimate", Combine(s, "cm_estimate(x, 'a')", none), int64(0))
	expect("no state", noState, []byte{})
	expect("no merged state", Combine(s, "summary_merge(x)", noState), []byte{})
	expect("only NULL", Combine(s, "topk(referrer, 1)", beam.Create(s, request{})), "[]")
	collect(s, "no keys", CombinePerKey(s, "topk(url, 1)", beam.ParDo(s, bySite, beam.CreateList(s, []request{}))))
	must(t, run(p))
	got := map[string]any{}
	for at, result := range outputs.Range {
		if state, ok := result.([]byte); ok {
			result = append([]byte{}, state...)
		}
		got[at.(place).name] = result
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestBadRowFailsThePipeline(t *testing.T) {
	// The row is found when its batch fills, or else when the accumulator is encoded.
	for _, goodRows := range []int{1, 2 * batchRows} {
		p, s := beam.NewPipelineWithRoot()
		addresses := append([]string{"nowhere"}, slices.Repeat([]string{"10.0.0.1"}, goodRows)...)
		collect(s, "", Combine(s, "hhh_prefix(ip, 0.1)", beam.CreateList(s, addresses)))
		if err := run(p); err == nil || !regexp.MustCompile("hhh_prefix: .*nowhere").MatchString(err.Error()) {
			t.Errorf("with %d good rows: got %v", goodRows, err)
		}
	}
}
