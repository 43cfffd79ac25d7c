//go:build browser

package browser

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func TestEmptyPageShowsTheCommandAndThenTheFirstSummary(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.serve()
	p := s.open("")
	p.awaitText("#empty", "freqsql pg add")
	p.inspect("empty")

	s.add("top", "topk(product, 10)")
	s.startSink()
	p.awaitShown("[data-summary=top][data-state=live]")
	p.await("!!one('#empty')", "false")
	p.awaitLive()
}

func TestInsertMovesABar(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.order(40, "tea", "DE")
	s.order(10, "jam", "DE")
	s.add("top", "topk(product, 10)")
	s.startSink()
	s.serve()
	p := s.open("")
	p.tabTo("a[href*='name=top']")
	p.press(kb.Enter)
	p.awaitRanking("tea=40", "jam=10")
	p.await("(width('tea') / width('jam')).toFixed(1)", "4.0")

	s.order(70, "jam", "DE")
	s.order(5, "honey", "DE")
	p.awaitRanking("jam=80", "tea=40", "honey=5")
	p.await("(width('jam') / width('tea')).toFixed(1)", "2.0")
	p.awaitText("#events .entered", "honey")
	p.await("all('.row.uncertain').length", "0")
	p.awaitLive()
	p.inspect("ranking")

	s.Exec("DELETE FROM orders WHERE product = 'tea'")
	p.awaitRanking("jam=80", "honey=5")
	p.awaitText("#events .left", "tea")

	p.do(chromedp.Evaluate[chromedp.Void]("history.back()"))
	p.awaitShown("[data-summary=top]")
}

func TestUncertainRowsAreMarked(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.order(900, "tea", "DE")
	s.Exec("INSERT INTO orders (product) SELECT 'rare ' || i FROM generate_series(1, 20000) i")
	s.add("top", "topk(product, 5)")
	s.startSink()
	s.serve()
	want := s.Text("SELECT item FROM freqsql.results WHERE NOT certain ORDER BY pos")
	if want == "" || strings.Contains(want, "tea") {
		t.Fatalf("the uncertain items are %q; the test needs some, and not tea", want)
	}
	p := s.open(summaryLink("top"))
	p.await(`rows().filter(r => r.matches('.uncertain')).map(r => text('.item', r)).join('\n')`, want)
	p.inspect("uncertain")
}

func TestMarkupStaysText(t *testing.T) {
	t.Parallel()
	const (
		item  = `<img src=x data-made onerror="document.title='ran'">&amp;`
		group = `</option></select><b data-made>"a&b=c#d+e%20</b>`
		name  = `<i data-made>"top" & 'a'</i>`
	)
	long := strings.Repeat("W", 300)
	s := newSite(t)
	s.add(name, "topk(product, 10)", "--group-by", "country", "--time", "at",
		"--bucket", "3650d", "--keep", "3650d", "--where", "product <> '<u data-made>'")
	s.startSink()
	s.order(3, item, group)
	s.order(2, long, group)
	s.serve()
	const made = "document.querySelectorAll('[data-made]').length"

	p := s.open("")
	p.awaitText("[data-summary]", name)
	p.await(made, "0")
	p.inspect("markup-overview")
	p.tabTo("a[href*='name=']")
	p.press(kb.Enter)
	p.awaitRanking(item+"=3", long+"=2")
	p.await("one('#group').selectedOptions[0].textContent", group)
	p.awaitText("#legend", item)
	s.order(1, item+item, group)
	p.awaitText("#events", item+item)
	p.enter("#lookup", item)
	p.await("parameter('item')", item)
	p.await("text('#lookup-result')", item+" 3")
	p.await(made, "0")
	p.inspect("markup")
}

func TestGroupsAndLookUp(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.order(7, "tea", "DE")
	s.order(12, "tea", "FR")
	s.order(31, "jam", "FR")
	s.order(4, "honey", "")
	s.add("by_country", "topk(product, 1)", "--group-by", "country")
	s.add("any_product", "cm_state(product)")
	s.startSink()
	s.serve()

	p := s.open(summaryLink("by_country", "group", "DE"))
	p.awaitRanking("tea=7")
	p.tabTo("#group")
	p.press(kb.ArrowDown)
	p.awaitRanking("jam=31")
	p.await("parameter('group')", "FR")
	p.await("document.activeElement.id", "group")

	// An item that is not listed has a count too, and its link holds across a reload.
	p.enter("#lookup", "tea")
	p.awaitText("#lookup-result", "12")
	p.do(chromedp.Reload())
	p.awaitText("#lookup-result", "12")
	p.awaitRanking("jam=31")
	p.inspect("groups")

	p.tabTo("#group")
	p.press(kb.Home)
	p.awaitRanking("honey=4")

	p.follow(summaryLink("any_product", "item", "jam"))
	p.awaitText("#lookup-result", "31")
	p.awaitRanking()
	p.inspect("estimates")

	p.follow("#/")
	p.await("all('[data-summary][data-state=live]').length", "2")
	p.inspect("overview")
}

func TestPrefixesFormATree(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	// One heavy address, a subnet that is heavy without it, and an address elsewhere.
	s.Exec(`INSERT INTO orders (ip) SELECT '10.1.2.3' FROM generate_series(1, 300);
		INSERT INTO orders (ip) SELECT '10.1.2.0'::inet + i FROM generate_series(4, 203) i;
		INSERT INTO orders (ip) SELECT '192.0.2.1' FROM generate_series(1, 400)`)
	s.add("subnets", "hhh_prefix(ip, 0.1)")
	s.startSink()
	s.serve()
	p := s.open(summaryLink("subnets"))
	p.awaitRanking("10.1.2.0/24=500", "10.1.2.3/32=300", "192.0.2.1/32=400")
	p.await("rows().map(r => r.dataset.depth)", "0,1,0")
	p.await("rows().map(r => parseInt(text('.residual', r)))", "200,300,400")
	p.inspect("tree")
}

func TestHistoryAndSpans(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	start := time.Now().UTC().Truncate(time.Hour).Add(-6 * time.Hour)
	hour := func(n int) time.Time { return start.Add(time.Duration(n) * time.Hour) }
	// In hour n, tea sells 50 - 10n and jam 1 + 10n.
	for n := range 5 {
		const insert = "INSERT INTO orders (product, at) SELECT $1, $2 FROM generate_series(1, $3::int)"
		s.Exec(insert, "tea", hour(n), 50-10*n)
		s.Exec(insert, "jam", hour(n), 1+10*n)
	}
	s.add("hourly", "topk(product, 10)", "--time", "at", "--bucket", "1h", "--keep", "2d")
	s.startSink()
	s.serve()

	p := s.open(summaryLink("hourly"))
	p.await("all('#legend li').map(e => e.textContent)", "tea,jam")
	// One line rises and the other falls.
	p.await("all('#history .line').map(l => l.getPointAtLength(0).y > l.getPointAtLength(l.getTotalLength()).y).sort()",
		"false,true")
	p.inspect("history")

	p.follow(summaryLink("hourly", "from", hour(2).Format(time.RFC3339), "to", hour(4).Format(time.RFC3339)))
	p.awaitRanking("jam=52", "tea=50")
	for item, change := range map[string]string{"jam": `\+40`, "tea": "[-−]40"} {
		p.await(fmt.Sprintf("/%s/.test(text('.change', row('%s')))", change, item), "true")
	}
	p.inspect("span")

	// Emptying every part of the field leaves that end open.
	p.tabTo("#span-to")
	p.press(strings.Repeat(kb.Backspace+kb.ArrowRight, 3))
	p.tabTo("#span-to-time")
	p.press(strings.Repeat(kb.Backspace+kb.ArrowRight, 3) + kb.Enter)
	p.awaitRanking("jam=93", "tea=60")
	p.awaitText("#ranking-title", "Ranking, from ")
	p.follow(summaryLink("hourly", "to", hour(1).Format(time.RFC3339)))
	p.awaitRanking("tea=50", "jam=1")
	p.awaitText("#ranking-title", "Ranking, until ")

	p.tabTo("#presets a[href$='last=86400']")
	p.press(kb.Enter)
	p.awaitRanking("tea=150", "jam=105")

	// Drag from the first point of a line to its last.
	ends, err := evaluate[[]float64](p, `(line => {
		const chart = one('#history');
		chart.scrollIntoView({block: 'center'});
		const {x, y, width, height} = line.getBoundingClientRect();
		return [x + 2, x + width - 2, y + height / 2];
	})(one('#history .line'))`)
	check(t, err)
	p.do(chromedp.MouseEvent(chromedp.MousePressed, ends[0], ends[2], chromedp.ButtonLeft),
		chromedp.MouseEvent(chromedp.MouseReleased, ends[1], ends[2], chromedp.ButtonLeft))
	p.await("[parameter('from'), parameter('to')].map(Date.parse)",
		fmt.Sprint(hour(0).UnixMilli(), ",", hour(5).UnixMilli()))
}

func TestALongRankingEndsInOrder(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.Exec("ALTER TABLE orders ADD quantity int; INSERT INTO orders (product, quantity) SELECT 'p' || i, i " +
		"FROM generate_series(1, 300) i")
	s.add("top", "topk(product, 1000, quantity)")
	s.startSink()
	s.serve()
	const ranking = "SELECT product || '=' || quantity FROM orders ORDER BY quantity DESC"
	p := s.open(summaryLink("top"))
	p.awaitRanking(s.Text(ranking))

	// At no moment may a block have a wrong number of rows. Rows slide only when few of them move far.
	p.do(chromedp.Evaluate[chromedp.Void](`{
		const list = document.querySelector('#ranking');
		window.seen = new Set();
		new MutationObserver(() => {
			if ([...list.children].slice(0, -1).some(block => block.children.length !== 20)) seen.add('uneven');
			if (document.getAnimations().some(a => a.effect.target.matches('.row'))) seen.add('sliding');
		}).observe(list, {subtree: true, childList: true});
	}`))
	s.Exec(`DELETE FROM orders WHERE quantity % 10 = 0; UPDATE orders SET quantity = quantity * 37 % 307;
		INSERT INTO orders (product, quantity) SELECT 'q' || i, 400 + i FROM generate_series(1, 50) i`)
	p.awaitRanking(s.Text(ranking))
	p.inspect("long")
	s.Exec("UPDATE orders SET quantity = 900 - quantity")
	p.awaitRanking(s.Text(ranking))
	p.await("[...seen]", "")
	s.Exec("UPDATE orders SET quantity = 999 WHERE product = (SELECT product FROM orders " +
		"ORDER BY quantity DESC OFFSET 9 LIMIT 1)")
	p.awaitRanking(s.Text(ranking))
	p.await("[...seen]", "sliding")

	// Rows from far down survive a list that shrinks, first to one that is still long.
	for _, most := range []int{680, 480} {
		s.Exec("DELETE FROM orders WHERE quantity > $1", most)
		p.awaitRanking(s.Text(ranking))
	}
}

func TestALonePointIsADot(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.Exec("INSERT INTO orders (product, at) VALUES ('tea', now() - interval '5 hours'), " +
		"('jam', now() - interval '2 hours'), ('jam', now() - interval '3 hours')")
	s.add("hourly", "topk(product, 10)", "--time", "at", "--bucket", "1h", "--keep", "2d")
	s.startSink()
	s.serve()
	p := s.open(summaryLink("hourly"))
	p.await("all('#legend li').map(e => e.textContent)", "jam,tea")
	// The leading item is drawn last, on top.
	p.await("all('#history .dots').map(e => e.getAttribute('d') !== '')", "true,false")
	p.await("all('#history .line').map(e => e.getTotalLength() > 0)", "false,true")
	p.inspect("lone-point")
}
