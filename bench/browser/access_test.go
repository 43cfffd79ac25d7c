//go:build browser

package browser

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
)

func TestToken(t *testing.T) {
	t.Parallel()
	const token = "a-synthetic-token-for-the-test"
	file := filepath.Join(t.TempDir(), "token")
	check(t, os.WriteFile(file, []byte(token+"\n"), 0o600))
	s := newSite(t)
	s.order(3, "tea", "DE")
	s.add("top", "topk(product, 10)")
	s.startSink()
	s.serve("--token-file", file)

	typed := s.open(summaryLink("top"))
	typed.expectFailures("status of 401")
	typed.awaitShown("#token")
	typed.inspect("token")
	typed.enter("#token", "not-the-token")
	typed.awaitText("#token-error", "refused")
	typed.awaitRanking()
	typed.enter("#token", "pasted\x01token")
	typed.do(chromedp.Reload())
	typed.awaitText("#token-error", "refused")
	typed.enter("#token", token)
	typed.awaitRanking("tea=3")
	typed.do(chromedp.Reload())
	typed.awaitRanking("tea=3")
	typed.await("!!one('#token')", "false")

	linked := s.open("#token=" + token)
	linked.awaitShown("[data-summary=top][data-state=live]")
	linked.await("location.href.includes('token')", "false")

	for _, request := range append(typed.requested(), linked.requested()...) {
		if strings.Contains(request, token) {
			t.Errorf("the token is in the address %s", request)
		}
	}
	if output := s.web.Output(); strings.Contains(output, token) {
		t.Errorf("the token is in the log:\n%s", output)
	}
}

// An inline style stands for all that the policy forbids.
func TestPolicyIsEnforced(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.serve()
	p := s.open("")
	p.awaitShown("#empty")
	p.await(`await new Promise(resolve => {
		document.addEventListener('securitypolicyviolation', event => resolve(event.effectiveDirective));
		document.body.setAttribute('style', 'color: red');
		setTimeout(resolve, 60000, 'no violation');
	})`, "style-src-attr")
	// The other tests rely on a violation being recorded.
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.problems) != 1 || !strings.HasPrefix(p.problems[0], "security: ") {
		t.Errorf("recorded %q; want one violation", p.problems)
	}
	p.problems = nil
}

func TestWhatTheRoleMayNotReadIsNamed(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.order(3, "tea", "DE")
	s.add("top", "topk(product, 10)")
	s.startSink()
	s.Exec(`CREATE ROLE viewer LOGIN; GRANT USAGE ON SCHEMA freqsql TO viewer;
		GRANT SELECT ON ALL TABLES IN SCHEMA freqsql TO viewer; REVOKE SELECT ON freqsql.events FROM viewer`)
	s.serve("--dsn", cluster.DSN(s.Text("SELECT current_database()"), "viewer"))

	page := s.open(summaryLink("top"))
	page.awaitRanking("tea=3")
	page.awaitText("#events-note", "cannot be read")
	s.Exec("REVOKE SELECT ON freqsql.results FROM viewer")
	page.awaitText("#ranking-note", "cannot be read")
	page.awaitRanking()
}
