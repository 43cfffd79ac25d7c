//go:build browser

package browser

import (
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

func TestAnyItemCanBeReadInFull(t *testing.T) {
	t.Parallel()
	const url = "https://shop.example/products/kitchen/kettles/item-000"
	long := strings.Repeat("long ", 200) + "end"
	s := newSite(t)
	for i, item := range []string{"a\u200cb", "می\u200cخواهم", "❤\ufe0f", long, url + "2", url + "1"} {
		s.order(i+1, item, "DE")
	}
	s.add("top", "topk(product, 10)")
	s.startSink()
	s.serve()
	p := s.open(summaryLink("top"))
	p.awaitRanking(url+"1=6", url+"2=5", long+"=4", "❤\ufe0f=3", "می\u200cخواهم=2", `a\u{200C}b=1`)
	for _, view := range []struct{ link, items string }{{"#/", ".leader .literal"}, {summaryLink("top"), ".item"}} {
		p.follow(view.link)
		p.awaitShown(view.items)
		for _, width := range []int64{390, wide} {
			p.do(chromedp.EmulateViewport(width, 900))
			p.await("all("+asJSON(view.items)+").filter(e => e.textContent.startsWith('https'))"+
				".map(e => e.scrollHeight <= e.clientHeight + 1 && e.scrollWidth <= e.clientWidth)", "true,true")
		}
	}
	p.tabTo(".row:nth-child(3) .item")
	p.press(kb.Enter)
	p.await("text('#whole-text')", long)
	p.inspect("whole-text")
	p.press(kb.Escape)
	p.await("text('#whole-text')", "")
	p.do(chromedp.Evaluate[chromedp.Void]("document.querySelector('.row .item').click()"))
	p.await("text('#whole-text')", url+"1")
	p.press(kb.Escape)

	p.follow("#/")
	p.tabTo(".leader .literal")
	s.order(10, url+"1", "DE")
	p.awaitText(".leader", "16")
	p.await("document.activeElement.matches('.leader .literal')", "true")
}

func TestOddGroupsBreakNothing(t *testing.T) {
	t.Parallel()
	long, tooLong := strings.Repeat("k", 3300), strings.Repeat("z", 40_000)
	s := newSite(t)
	for i, key := range []string{"", "(NULL)", long, tooLong} {
		s.order(i+1, "tea", key)
	}
	s.Exec("INSERT INTO orders (product, country) VALUES ('tea', '')")
	s.add("odd", "topk(product, 10)", "--group-by", "coalesce(country, country, country, country, country, country)")
	s.add("long", "topk(product, 10)", "--group-by", "country", "--where", "length(country) > 99")
	s.add("plain", "topk(product, 10)")
	s.startSink()
	s.serve()

	p := s.open("")
	p.await("text('[data-summary=long] .note').length < 120 && text('[data-summary=long]').includes('1 of 2')", "true")
	p.inspect("odd-overview")
	p.follow(summaryLink("odd", "group", long))
	p.awaitRanking("tea=3")
	p.await("[...one('#group').options].slice(0, 3).map(o => o.text)", "(NULL),(empty text),“(NULL)”")
	p.inspect("odd-groups")
	p.follow(summaryLink("odd", "group", tooLong))
	p.awaitText("#group-note", "too long")
	p.awaitLive()
	p.follow(summaryLink("odd", "group", "XX"))
	p.awaitText("#group-note", "There is no group XX")
	p.tabTo("#group-note a:nth-of-type(3)")
	p.press(kb.Enter)
	p.awaitRanking("tea=2")
	p.follow(summaryLink("plain", "group", "DE"))
	p.awaitRanking("tea=11")
	p.awaitText("#group-note", "has none")
}
