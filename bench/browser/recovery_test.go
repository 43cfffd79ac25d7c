//go:build browser

package browser

import (
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"
)

// liveRanking shows a ranking of one item, whose count is 1.
func liveRanking(s *site) *tab {
	s.t.Helper()
	s.order(1, "tea", "DE")
	s.serve()
	p := s.open(summaryLink("top"))
	p.awaitRanking("tea=1")
	p.awaitLive()
	return p
}

func TestStoppedSinkShowsAndRecovers(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.add("top", "topk(product, 10)")
	sink := s.startSink()
	p := liveRanking(s)

	check(t, sink.Stop())
	s.order(1, "tea", "DE")
	p.awaitText("#notice", "sink")
	p.awaitRanking("tea=1")
	p.inspect("stale")
	p.follow("#/")
	p.awaitShown("[data-summary=top][data-state=stale]")
	p.follow(summaryLink("top"))

	s.startSink()
	p.awaitRanking("tea=2")
	p.awaitLive()
}

func TestRestartedWebServerShowsAndRecovers(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.add("top", "topk(product, 10)")
	s.startSink()
	p := liveRanking(s)

	p.expectFailures("net::ERR_CONNECTION_", "net::ERR_INCOMPLETE_CHUNKED_ENCODING", "net::ERR_EMPTY_RESPONSE")
	check(t, s.web.Stop())
	s.order(1, "tea", "DE")
	p.awaitShown("body[data-connection=lost] #notice")
	p.inspect("lost")

	s.serve()
	p.awaitRanking("tea=2")
	p.awaitLive()
}

// This is not parallel, since it stops the cluster that all tests share.
func TestRestartedPostgresShowsAndRecovers(t *testing.T) {
	s := newSite(t)
	s.add("top", "topk(product, 10)")
	s.startSink()
	p := liveRanking(s)

	p.expectFailures("status of 503")
	func() {
		check(t, cluster.Stop("fast"))
		defer func() { check(t, cluster.Restart()) }()
		p.awaitText("#notice", "database")
		p.inspect("database-away")
	}()

	s.order(1, "tea", "DE")
	p.awaitRanking("tea=2")
	p.awaitLive()
}

func TestFailedSummaryShows(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.add("top", "topk(product, 10)")
	s.startSink()
	p := liveRanking(s)

	s.Exec("ALTER TABLE orders RENAME COLUMN product TO name; INSERT INTO orders DEFAULT VALUES")
	p.awaitText("#notice", "failed")
	p.awaitText("body", s.Text("SELECT message FROM freqsql.status"))
	p.awaitText("#notice", "freqsql pg rebuild")
	p.inspect("failed")
	p.follow("#/")
	p.awaitText("[data-summary=top][data-state=failed]", "freqsql pg rebuild")
	p.await("document.body.innerText.includes('Nothing is listed')", "false")
}

// This is not parallel either.
func TestOldFiguresKeepTheirTimeThroughTwoFaults(t *testing.T) {
	s := newSite(t)
	s.add("top", "topk(product, 10)")
	sink := s.startSink()
	p := liveRanking(s)
	p.follow("#/")
	p.awaitText("[data-summary=top]", "tea")
	check(t, sink.Stop())
	p.awaitText("#notice", "The sink is not running")
	asOf := "as of " + s.Text("SELECT to_char(as_of AT TIME ZONE 'UTC', 'HH24:MI:SS') FROM freqsql.status")
	time.Sleep(2 * time.Second)

	p.expectFailures("status of 503")
	check(t, cluster.Stop("fast"))
	defer func() { check(t, cluster.Restart()) }()
	for _, part := range []string{"The database cannot be read", "The sink had stopped", asOf} {
		p.awaitText("#notice", part)
	}
	p.await("document.querySelector('.card .fault').textContent !== ''", "true")
	p.await("/failed to connect|SQLSTATE/.test(document.body.innerText)", "false")
	p.tabTo("#notice summary")
	p.press(kb.Enter)
	p.await("/failed to connect|SQLSTATE/.test(document.body.innerText)", "true")
}
