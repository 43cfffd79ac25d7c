package web

import (
	"context"
	"fmt"
	"strconv"
	"testing"

	"github.com/freqsql/freqsql/internal/testkit/pgtest"
	"github.com/freqsql/freqsql/pgsink"
)

func TestAStreamFollowsCommitsAStoppedSinkAndARestart(t *testing.T) {
	cluster := pgtest.New(t)
	db := withHits(t, cluster)
	stopSink := runSink(t, db)
	s := serve(t, db.DSN, "")
	w, unknown := s.watch("summary=urls"), s.watch("summary=none")
	w.await("results", `"item":"/a","pos":1,"count":2`)
	db.Exec("INSERT INTO hits SELECT '/c' FROM generate_series(1, 3)")
	w.await("results", `"item":"/c","pos":1,"count":3`)
	w.await("events", `"item":"/c","change":"entered"`)
	unknown.await("events", `{"events":[]`)
	if got, ok := unknown.latest.Load("results"); ok {
		t.Errorf("an unknown summary has the results %s", got)
	}
	s.want("/api/estimate?summary=urls&item=/c", 200, `"count":3`)

	stopSink()
	w.await("status", `"running":false…"state":"stale"`)
	w.await("results", `"state":"stale"`)

	must(t, cluster.Stop("fast"))
	w.await("status", `{"connected":false,"error":"…"name":"urls"`)
	s.want("/api/results?summary=urls", 503, `{"error":`)
	startedMeanwhile := serve(t, db.DSN, "")
	startedMeanwhile.want("/api/status", 200, `"connected":false…"read_at":null…"summaries":[]`)

	must(t, cluster.Restart())
	runSink(t, db)
	db.Exec("INSERT INTO hits VALUES ('/c')")
	w.await("status", `{"connected":true,"error":null`)
	w.await("results", `"state":"live"…"item":"/c","pos":1,"count":4`)
	s.await("/api/estimate?summary=urls&item=/c", 200, `"count":4`)
	startedMeanwhile.await("/api/results?summary=urls", 200, `"count":4`)
}

func TestManyViewersAndBlockedLookUpsShareThreeConnections(t *testing.T) {
	cluster := pgtest.New(t)
	db := withHits(t, cluster)
	runSink(t, db)
	db.Exec("CREATE ROLE web_viewer LOGIN SUPERUSER")
	s := serve(t, cluster.DSN(db.Name, "web_viewer"), "")
	var watchers []*watcher
	for range 100 {
		watchers = append(watchers, s.watch("summary=urls"))
	}
	release := make(chan struct{})
	for i := range maxPendingReads {
		_, err := s.pool.share(readKey{path: strconv.Itoa(i)}, blockedUntil(release))
		must(t, err)
	}
	s.want("/api/estimate?summary=urls&item=/a", 503, `too many`)
	db.Exec("INSERT INTO hits VALUES ('/a')")
	for _, w := range watchers {
		w.await("results", `"count":3`)
	}
	pgtest.Eventually(t, func() string {
		return db.Text("SELECT count(*) FROM pg_stat_activity WHERE usename = 'web_viewer' HAVING count(*) <> 3")
	})
	close(release)
	s.await("/api/estimate?summary=urls&item=/a", 200, `"count":3`)
}

func TestAViewerWhoDoesNotReadHoldsUpNobodyAndGetsTheLatest(t *testing.T) {
	h := newHub()
	slow, err := h.join(subject{}, statusTopic)
	must(t, err)
	quick, err := h.join(subject{}, statusTopic)
	must(t, err)
	for i := range 100 {
		h.publish(h.watched()[0], &frame{body: fmt.Append(nil, i)})
		<-quick.changed
	}
	<-slow.changed
	if got := string(h.latest(slow.topics[0]).body); got != "99" || len(slow.changed) > 0 {
		t.Errorf("the slow viewer gets frame %s, and %d more; want only 99", got, len(slow.changed))
	}
	h.leave(slow)
	h.leave(quick)
	if left := h.watched(); len(left) > 0 {
		t.Errorf("%d topics are still polled with no viewer", len(left))
	}
}

func TestViewersAndWatchedGroupsAreBounded(t *testing.T) {
	h := newHub()
	join := func(summary int) (*viewer, error) {
		return h.join(subject{summary: strconv.Itoa(summary)}, statusTopic, resultsTopic)
	}
	for i := range maxSubjects {
		_, err := join(i)
		must(t, err)
	}
	if _, err := join(maxSubjects); !isUnavailable(err) {
		t.Errorf("one group too many: %v", err)
	}
	var last *viewer
	for range maxViewers - maxSubjects {
		v, err := join(0)
		must(t, err)
		last = v
	}
	if _, err := join(0); !isUnavailable(err) {
		t.Errorf("one viewer too many: %v", err)
	}
	h.leave(last)
	_, err := join(0)
	must(t, err)
}

func blockedUntil(release chan struct{}) encodedRead {
	return func(ctx context.Context, _ *pgsink.Client) ([]byte, error) {
		select {
		case <-release:
		case <-ctx.Done():
		}
		return nil, nil
	}
}
