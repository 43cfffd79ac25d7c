package pgmetrics_test

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/freqsql/freqsql/cmd/internal/pg/pgmetrics"
	"github.com/freqsql/freqsql/pgsink"
)

func fetch(h http.Handler, path string) (int, string) {
	response := httptest.NewRecorder()
	h.ServeHTTP(response, httptest.NewRequest(http.MethodGet, path, nil))
	return response.Code, response.Body.String()
}

func fixed(stats pgsink.Stats, status pgsink.Status, err error) http.Handler {
	return pgmetrics.New(func() pgsink.Stats { return stats },
		func(context.Context) (pgsink.Status, error) { return status, err })
}

func summary(name string, state pgsink.State) []pgsink.SummaryStatus {
	return []pgsink.SummaryStatus{{Definition: pgsink.Definition{Name: name}, State: state, Message: "x is 'secret'",
		Groups: 7, Skipped: 8, CompleteSince: time.Unix(9, 0)}}
}

func TestHealth(t *testing.T) {
	down := errors.New("down\x1b[2J")
	for _, c := range []struct {
		stats pgsink.Stats
		state pgsink.State
		err   error
		code  int
		body  string
	}{
		{pgsink.Stats{Phase: pgsink.Streaming}, pgsink.Live, nil, 200, "ok: streaming"},
		{pgsink.Stats{Phase: pgsink.Streaming}, pgsink.Backfilling, nil, 200, "ok: streaming"},
		{pgsink.Stats{Phase: pgsink.Idle}, pgsink.Live, nil, 200, "ok: idle"},
		{pgsink.Stats{Phase: pgsink.Waiting}, pgsink.Failed, nil, 200, "ok: waiting"},
		{pgsink.Stats{Phase: pgsink.Streaming}, pgsink.Stale, nil, 503, "'s' is stale; 'freqsql pg status' says why"},
		{pgsink.Stats{Phase: pgsink.Streaming}, pgsink.Failed, nil, 503, "'s' is failed; 'freqsql pg status' says why"},
		{pgsink.Stats{Phase: pgsink.Streaming}, pgsink.Live, down, 503, `cannot read the status: down\x1b[2J`},
		{pgsink.Stats{Phase: pgsink.Connecting}, pgsink.Live, nil, 503, "connecting"},
		{pgsink.Stats{Phase: pgsink.Connecting, Err: down}, pgsink.Live, nil, 503, `reconnecting: down\x1b[2J`},
	} {
		code, body := fetch(fixed(c.stats, pgsink.Status{Summaries: summary("s", c.state)}, c.err), "/healthz")
		if code != c.code || body != c.body+"\n" {
			t.Errorf("%v, %s: got %d %q, want %d %q", c.stats, c.state, code, body, c.code, c.body)
		}
	}
}

func TestMetrics(t *testing.T) {
	stats := pgsink.Stats{Phase: pgsink.Streaming, Changes: 1, Stores: 2, Backfills: 3, Reconnects: 4}
	status := pgsink.Status{
		AsOf: time.Unix(1, 0), Lag: 1500 * time.Millisecond, LagBytes: 5, RetainedBytes: 6,
		Summaries: summary("a\"} 1\nfreqsql_forged 1\\\xff", pgsink.Failed),
	}
	const label = `summary="a\"} 1\nfreqsql_forged 1\\` + "\ufffd\""
	_, body := fetch(fixed(stats, status, nil), "/metrics")
	for _, want := range []string{
		"up 1", "changes_total 1", "stores_total 2", "backfills_total 3", "reconnects_total 4",
		"lag_seconds 1.5", "lag_bytes 5", "retained_wal_bytes 6",
		`sink_phase{phase="streaming"} 1`, `sink_phase{phase="waiting"} 0`,
		`summary_state{state="failed",` + label + "} 1", `summary_state{state="live",` + label + "} 0",
		"summary_groups{" + label + "} 7",
		"summary_skipped_rows{" + label + "} 8", "summary_complete_since_timestamp_seconds{" + label + "} 9",
	} {
		if !strings.Contains(body, "\nfreqsql_"+want+"\n") {
			t.Errorf("no line freqsql_%s in\n%s", want, body)
		}
	}
	if strings.Contains(body, "\nfreqsql_forged") || strings.Contains(body, "secret") {
		t.Errorf("a name or a message got out:\n%s", body)
	}

	code, body := fetch(fixed(stats, status, errors.New("down")), "/metrics")
	if code != 200 || !strings.Contains(body, "\nfreqsql_up 0\n") || !strings.Contains(body,
		"\nfreqsql_stores_total 2\n") || strings.Contains(body, "freqsql_lag") {
		t.Errorf("without a database, want the sink's own figures only; got %d\n%s", code, body)
	}
}

func TestOneReadAtATimeAndNoneAfterClose(t *testing.T) {
	var running, reads atomic.Int32
	e := pgmetrics.New(func() pgsink.Stats {
		return pgsink.Stats{Phase: pgsink.Streaming}
	}, func(context.Context) (pgsink.Status, error) {
		if running.Add(1) > 1 {
			t.Error("two reads at once")
		}
		defer running.Add(-1)
		reads.Add(1)
		time.Sleep(time.Millisecond)
		return pgsink.Status{}, nil
	})
	var requests sync.WaitGroup
	for range 20 {
		requests.Go(func() { fetch(e, "/healthz") })
	}
	requests.Wait()
	e.Close()
	if code, _ := fetch(e, "/healthz"); code != 503 || reads.Load() != 20 {
		t.Errorf("after Close got %d, with %d reads in all; want 503 and 20", code, reads.Load())
	}
}
