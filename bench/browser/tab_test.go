//go:build browser

package browser

import (
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/freqsql/freqsql/internal/testkit/pgtest"
)

// screenshotsVariable names a folder for a picture of each view: wide and narrow, light and dark.
const screenshotsVariable = "FREQSQL_SCREENSHOTS"

// A tab shows a site. It fails its test on a console error, an uncaught exception, a breach of
// the content security policy, a failed request or a request to another origin.
type tab struct {
	t      *testing.T
	ctx    context.Context
	origin string

	mu       sync.Mutex
	problems []string
	expected []string // parts of the messages of requests that the test makes fail
	requests []string
}

func (s *site) open(link string) *tab {
	s.t.Helper()
	ctx, closeTab := chromedp.NewContext(browser, chromedp.WithNewBrowserContext())
	s.t.Cleanup(closeTab)
	check(s.t, chromedp.Do(ctx))
	ctx, cancel := context.WithTimeout(ctx, 5*time.Minute)
	s.t.Cleanup(cancel)
	p := &tab{t: s.t, ctx: ctx, origin: "http://" + s.address}
	check(s.t, chromedp.Listen(ctx, p.record))
	s.t.Cleanup(p.reportProblems)
	_, err := chromedp.Call(ctx, emulation.SetTimezoneOverride, emulation.SetTimezoneOverrideParams{TimezoneID: "UTC"})
	check(s.t, err)
	focused := emulation.SetFocusEmulationEnabledParams{Enabled: true}
	_, err = chromedp.Call(ctx, emulation.SetFocusEmulationEnabled, focused)
	check(s.t, err)
	p.do(chromedp.EmulateViewport(wide, 900), chromedp.Navigate(p.origin+"/"+link))
	return p
}

func summaryLink(name string, pairs ...string) string {
	query := url.Values{"name": {name}}
	for pair := range slices.Chunk(pairs, 2) {
		query.Set(pair[0], pair[1])
	}
	return "#/summary?" + query.Encode()
}

func (p *tab) record(event any) {
	p.mu.Lock()
	defer p.mu.Unlock()
	switch e := event.(type) {
	case *runtime.EventExceptionThrown:
		p.problems = append(p.problems, "exception: "+asJSON(e.ExceptionDetails))
	case *runtime.EventConsoleAPICalled:
		p.problems = append(p.problems, "console: "+asJSON(e.Args))
	case *log.EventEntryAdded:
		if e.Entry.Level == "error" || e.Entry.Level == "warning" {
			p.problems = append(p.problems, fmt.Sprintf("%s: %s (%s)", e.Entry.Source, e.Entry.Text, e.Entry.URL))
		}
	case *network.EventRequestWillBeSent:
		p.requests = append(p.requests, e.Request.URL)
	}
}

// expectFailures excuses the failed requests whose messages hold one of the texts.
func (p *tab) expectFailures(texts ...string) { p.expected = append(p.expected, texts...) }

func (p *tab) requested() []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.Clone(p.requests)
}

func (p *tab) reportProblems() {
	requests := p.requested()
	if len(requests) == 0 {
		p.t.Error("no request was recorded")
	}
	for _, request := range requests {
		// The browser's own date picker has an icon at a data: address.
		if !strings.HasPrefix(request, p.origin+"/") && !strings.HasPrefix(request, "data:") {
			p.t.Errorf("the page asked for %s", request)
		}
	}
	if p.t.Failed() {
		text, _ := chromedp.Run(p.ctx, chromedp.Evaluate[string]("location.hash + '\\n' + document.body.innerText"))
		p.t.Logf("the page reads:\n%s", text)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, problem := range p.problems {
		matches := func(text string) bool { return strings.Contains(problem, text) }
		if !strings.HasPrefix(problem, "network: ") || !slices.ContainsFunc(p.expected, matches) {
			p.t.Error(problem)
		}
	}
}

// asJSON also writes a value as a JavaScript literal.
func asJSON[T any](value T) string {
	text, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return string(text)
}

func (p *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	check(p.t, chromedp.Do(p.ctx, steps...))
}

// helpers are in scope in every expression. Only what is visible counts.
const helpers = `
	const all = (selector, root = document) => [...root.querySelectorAll(selector)].filter(e => e.checkVisibility());
	const one = (selector, root) => all(selector, root)[0];
	const text = (selector, root) => one(selector, root)?.textContent ?? '';
	const rows = () => all('#ranking .row')
		.sort((a, b) => a.getBoundingClientRect().top - b.getBoundingClientRect().top);
	const row = item => rows().find(r => text('.item', r) === item);
	const width = item => one('.bar', row(item)).getBoundingClientRect().width;
	const parameter = name => new URLSearchParams(location.hash.split('?')[1]).get(name);`

func evaluate[T any](p *tab, expression string) (T, error) {
	script := "(async () => {" + helpers + " return " + expression + " })()"
	return chromedp.Run(p.ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
}

// await waits until a JavaScript expression, as a string, is want.
func (p *tab) await(expression, want string) {
	p.t.Helper()
	pgtest.Eventually(p.t, func() string {
		p.t.Helper()
		got, err := evaluate[string](p, "String("+expression+")")
		if err != nil {
			return fmt.Sprintf("%s: %v", expression, err)
		}
		if got != want {
			return fmt.Sprintf("%s is %q; want %q", expression, got, want)
		}
		return ""
	})
}

func (p *tab) awaitShown(selector string) {
	p.t.Helper()
	p.await("!!one("+asJSON(selector)+")", "true")
}

func (p *tab) awaitText(selector, part string) {
	p.t.Helper()
	p.await("text("+asJSON(selector)+").includes("+asJSON(part)+")", "true")
}

// awaitRanking waits for the rows, from the top of the screen down, each as "item=count".
func (p *tab) awaitRanking(rows ...string) {
	p.t.Helper()
	p.await(`rows().map(r => text('.item', r) + '=' + text('.count', r)).join('\n')`, strings.Join(rows, "\n"))
}

// awaitLive waits until the page shows no doubt.
func (p *tab) awaitLive() {
	p.t.Helper()
	p.await("document.body.dataset.connection + text('#notice')", "live")
}

// tabTo presses Tab until an element that matches has the focus.
func (p *tab) tabTo(selector string) {
	p.t.Helper()
	p.awaitShown(selector)
	for range 200 {
		focused, err := evaluate[bool](p, "document.activeElement.matches("+asJSON(selector)+")")
		check(p.t, err)
		if focused {
			return
		}
		p.press(kb.Tab)
	}
	p.t.Fatalf("the Tab key does not reach %s", selector)
}

func (p *tab) press(keys string) {
	p.t.Helper()
	p.do(chromedp.KeyEvent(keys))
}

// enter replaces the text of a field by keyboard, and presses Enter.
func (p *tab) enter(selector, text string) {
	p.t.Helper()
	p.tabTo(selector)
	p.do(chromedp.KeyEvent("a", chromedp.KeyModifiers(kb.ModifierCtrl)))
	// One event for the whole text, since each key waits for a frame.
	_, err := chromedp.Call(p.ctx, input.InsertText, input.InsertTextParams{Text: text})
	check(p.t, err)
	p.press(kb.Enter)
}

// The widths of a laptop and a small phone, in CSS pixels.
const wide, narrow = 1280, 320

// inspect checks that the view fits a phone and a laptop, and takes its screenshots if they are wanted.
func (p *tab) inspect(view string) {
	p.t.Helper()
	for _, width := range []int64{narrow, wide} {
		p.do(chromedp.EmulateViewport(width, 900))
		p.await("innerWidth", fmt.Sprint(width))
		if folder := os.Getenv(screenshotsVariable); folder != "" {
			check(p.t, os.MkdirAll(folder, 0o755))
			for _, scheme := range []string{"dark", "light"} {
				p.screenshot(filepath.Join(folder, fmt.Sprintf("%s-%d-%s.png", view, width, scheme)), scheme)
			}
		}
		p.await("Math.max(0, document.documentElement.scrollWidth - document.documentElement.clientWidth)", "0")
	}
}

func (p *tab) screenshot(path, scheme string) {
	p.t.Helper()
	features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}
	_, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features})
	check(p.t, err)
	p.await("document.getAnimations().some("+
		"a => a.playState === 'running' && a.effect.getTiming().iterations < Infinity)",
		"false")
	picture, err := chromedp.Run(p.ctx, chromedp.FullScreenshot(100))
	check(p.t, err)
	check(p.t, os.WriteFile(path, picture, 0o644))
}

// follow goes to another view without loading the page again.
func (p *tab) follow(link string) {
	p.t.Helper()
	p.do(chromedp.Evaluate[chromedp.Void]("location.hash = " + asJSON(link)))
}
