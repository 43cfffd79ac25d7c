//go:build browser

package browser

import (
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func TestEveryFigureIsExactOrSaysThatItIsNot(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	// Jam sells 31 times, too thinly among the others for 16 counters to keep track of it.
	s.Exec(`INSERT INTO orders (product)
		SELECT CASE WHEN i % 1000 = 500 THEN 'jam' ELSE 'p' || i % 50 END FROM generate_series(1, 31000) i;
		ALTER TABLE orders ADD price numeric(9, 2);
		INSERT INTO orders (product, country, price) VALUES ('a', 'DE', 1234.56), ('a', 'FR', 0), ('b', 'DE', 1234.51)`)
	s.add("small", "topk(product, 3, 'capacity=16')", "--count", "inserts")
	s.add("prices", "topk(product, 3, price)")
	s.add("reach", "topk_distinct(product, country, 1)", "--count", "inserts")
	s.startSink()
	s.serve()

	p := s.open(summaryLink("small", "item", "jam"))
	p.await("/^at most [1-9]/.test(text('#lookup-result strong'))", "true")
	p.await("parseInt(text('#lookup-result .bounds').split('–')[1].replace(',', '')) >= 31", "true")
	p.awaitText("#ranking-meaning", "always within the range")
	p.awaitText("#ranking-meaning", "“Not certain” means")
	p.await("rows().every(r => text('.count', r).startsWith('≈') || !text('.bounds', r))", "true")
	p.inspect("look-up")
	p.follow(summaryLink("prices"))
	p.awaitRanking("a=1,234.56", "b=1,234.51")
	p.await("rows().map(r => text('.share', r))", "50%,50%")
	p.follow(summaryLink("reach"))
	p.awaitRanking("a=2")
	p.awaitText("#ranking-meaning", "different members")
	p.follow("#/")
	p.awaitText("[data-summary=small]", "≈ marks an estimate")
}

func TestALookUpAgreesWithItsSpan(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	// The same ten countries order in each of 60 hours.
	s.Exec(`INSERT INTO orders (product, country, at)
		SELECT ' tea', c, now() - h * interval '1 hour' FROM generate_series(0, 59) h, generate_series(1, 10) c`)
	buckets := []string{"--count", "inserts", "--time", "at", "--bucket", "1h", "--keep", "2d"}
	s.add("reach", "topk_distinct(product, country, 5)", buckets...)
	s.add("any", "cm_state(product)", buckets...)
	s.add("refunds", "topk(product, 5, CASE product WHEN 'refund' THEN -400 ELSE 1 END)")
	s.order(1, "refund", "")
	s.startSink()
	s.serve()

	p := s.open(summaryLink("reach", "last", "21600"))
	p.await("text('.count', row('␣tea') ?? document.head)", "10")
	p.awaitText("#changes-note", "are not compared")
	p.enter("#lookup", "␣tea")
	p.await("text('#lookup-result')", "␣tea 10")
	p.follow(summaryLink("reach", "last", "86400"))
	p.await("text('#ranking-title').match(/20\\d\\d/g)?.length", "2")

	ago := func(hours time.Duration) string { return time.Now().Add(-hours * time.Hour).Format(time.RFC3339) }
	p.follow(summaryLink("any", "item", " tea", "from", ago(58), "to", ago(55)))
	p.await("text('#lookup-result strong')", "not known")
	p.awaitShown("#span-form")
	p.follow(summaryLink("any", "item", " tea", "from", ago(58), "to", ago(1)))
	p.await("/^\\d/.test(text('#lookup-result strong'))", "true")
	p.awaitText("#lookup-result", "history is kept only from")
	p.await("text('#ranking-title')", "Estimates")
	p.inspect("estimates-span")

	p.follow(summaryLink("refunds"))
	p.await("rows().map(r => text('.count', r) + text('.share', r))", "600")
	p.follow("#/")
	p.awaitText("[data-summary=reach] .scope", "Only the current 1 h bucket, so far")
}

func TestLikeIsComparedWithLike(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	// Tea sells once a minute up to now, and once a month ahead. Jam led three days ago, and honey took its place.
	s.Exec(
		`INSERT INTO orders (product, at) SELECT 'tea', now() - i * interval '1 minute' FROM generate_series(0, 9000) i;
		INSERT INTO orders (product, at) VALUES ('tea', now() + interval '30 days');
		INSERT INTO orders (product, at) SELECT p, date_trunc('day', now(), 'UTC') - ago::interval
		FROM (VALUES ('jam', '3 days'), ('honey', '2 days')) v (p, ago), generate_series(1, 2000)`,
	)
	s.add("hourly", "topk(product, 2)", "--time", "at", "--bucket", "1h", "--keep", "60d")
	s.add("commits", "topk(product, 2)", "--bucket", "1s", "--keep", "1h")
	s.startSink()
	s.serve()

	p := s.open(summaryLink("hourly", "last", "7200"))
	p.awaitText("#changes-note", "The unfinished bucket is left out. Nothing rose or fell.")
	p.awaitText("#ranking-note", "widened to whole buckets of 1 h")
	p.await("all('.change').length", "0")
	p.await("all('#history .unfinished').length", "1")
	p.await(
		"one('#history .unfinished').getBoundingClientRect().right > "+
			"one('#history').getBoundingClientRect().right - 30",
		"true",
	)

	// A date alone is that day.
	day := time.Now().UTC().AddDate(0, 0, -2).Format(time.DateOnly)
	p.do(chromedp.Evaluate[chromedp.Void](
		"for (const id of ['span-from', 'span-to']) document.getElementById(id).value = " + asJSON(day)))
	p.tabTo("#span-form button")
	p.press(kb.Enter)
	p.awaitRanking("honey=2,000", "tea=1,440")
	p.await("text('#risers .up') + text('#fallers .literal') + text('#fallers .down')", "+2,000jam−2,000")
	p.enter("#lookup", "honey")
	p.await("text('#lookup-result')", "honey 2,000")
	p.inspect("changes")

	// A link means the same in another zone, also after Rank.
	_, err := chromedp.Call(
		p.ctx,
		emulation.SetTimezoneOverride,
		emulation.SetTimezoneOverrideParams{TimezoneID: "Asia/Tokyo"},
	)
	check(t, err)
	p.follow(summaryLink("hourly", "from", day+" 10:00", "to", day+" 12:00"))
	p.awaitRanking("tea=120")
	p.tabTo("#span-form button")
	p.press(kb.Enter)
	p.await("[parameter('from'), parameter('to')]", day+"T10:00:00Z,"+day+"T12:00:00Z")

	s.order(5, "fig", "DE")
	p.follow(summaryLink("commits", "last", "300"))
	p.awaitRanking("fig=5")
	p.awaitText("#changes-note", "before the summary had counted anything")
	p.await("all('.change').length", "0")
}

func TestOnlyAPrefixThatStandsOutIsMarked(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.Exec(`INSERT INTO orders (ip, product)
		SELECT '10.0.0.0'::inet + i * 4099, '/user/' || i % 3 + 6 FROM generate_series(1, 4000) i`)
	s.add("subnets", "hhh_prefix(ip, 0.04)")
	s.add("paths", "hhh_prefix(product, 0.04, 'hierarchy=path')")
	s.startSink()
	s.serve()
	const marked = "all('.row.heavy').map(r => text('.item', r))"
	p := s.open(summaryLink("paths"))
	p.await("!!row('/user/7')", "true")
	p.await(marked, "")
	p.follow(summaryLink("subnets"))
	p.awaitRanking("10.0.0.0/8=4,000")
	p.await(marked, "")
	s.Exec("INSERT INTO orders (ip) SELECT '203.0.113.0'::inet + i % 250 FROM generate_series(1, 500) i")
	p.await(marked, "203.0.113.0/24")
	p.inspect("flood")
}
