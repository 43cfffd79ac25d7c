package main

import (
	"syscall"
	"testing"
)

func TestPgScan(t *testing.T) {
	t.Parallel()
	u := newPgUser(t).withHits()
	u.prints(`^estimate\n3\n$`, `^$`, "scan", "hits", "cm_estimate(url, '/a')", "--format=csv")
	u.prints(`^group_key,estimate\n,0\n200,2\n404,1\n$`, `^$`, "scan", "hits", "cm_estimate(url, '/a')", "--format=csv",
		"--group-by=status")
	u.prints(`^state\nx'\w{20,}'\n$`, `^$`, "scan", "hits", "topk_state(url, 5)", "--format=csv")
	u.prints(`/A +2`, `^$`, "scan", "hits", "topk(upper(url), 5)", "--where", "status = 200 AND now() > '2000-01-01'")
	u.prints(`status = 200`, `^warning: left out 3 rows in groups past the first 1; raise --max-groups\n$`,
		"scan", "hits", "topk(url, 5)", "--group-by=status", "--max-groups=1")
	u.prints(``, `^warning: 6 rows could not be counted; one reason: .*'/c'`, "scan", "hits", "hhh_prefix(url, 0.1)")
	u.fails("want a table and a call", "scan", "hits")
	u.fails("--where is empty", "scan", "hits", "topk(url, 5)", "--where=")
	u.fails("--where is empty", "add", "all", "hits", "topk(url, 5)", "--where=")
	u.fails("--max-groups needs --group-by", "scan", "hits", "topk(url, 5)", "--max-groups=5")
	u.fails("want 1 to 64", "scan", "hits", "topk(url, 5)", "--jobs=65")

	const sleepers = "SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'PgSleep'"
	slow := u.start("scan", "hits", "topk(url, 5)", "--where", "pg_sleep(600) IS NULL")
	u.await("1", sleepers)
	slow.signal(syscall.SIGINT).wantExit(130)
	u.await("0", sleepers)

	u.succeeds("add", "urls", "hits", "topk(url, 5)", "--group-by=status")
	u.succeeds("run", "--once")
	for _, format := range []string{"--format=table", "--format=csv", "--format=json"} {
		shown, _ := u.succeeds("show", "urls", format)
		if scanned, _ := u.succeeds("scan", "hits", "topk(url, 5)", "--group-by=status", format); scanned != shown {
			t.Errorf("scan prints\n%s\nand show\n%s", scanned, shown)
		}
	}
}
