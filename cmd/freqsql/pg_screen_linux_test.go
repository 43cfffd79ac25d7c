package main

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/rivo/uniseg"
)

// awaitFrame returns the lines of the next frame that matches, and how far up it began.
func (r *terminalRun) awaitFrame(pattern string) (lines []string, up int) {
	r.t.Helper()
	for {
		var frame string
		for !strings.HasSuffix(frame, "\x1b[J") {
			more, err := r.screen.ReadString('J')
			frame += more
			if err != nil {
				r.t.Fatalf("waiting for %s: %v, after %q", pattern, err, frame)
			}
		}
		if regexp.MustCompile(pattern).MatchString(frame) {
			if _, err := fmt.Sscanf(strings.TrimPrefix(frame, "\r"), "\x1b[%dA", &up); err == nil {
				_, frame, _ = strings.Cut(frame, "A")
			}
			frame = strings.TrimPrefix(frame, "\x1b[H") // as the first frame after a resize starts
			lines = strings.Split(frame, "\x1b[K\r\n")
			return lines[:len(lines)-1], up
		}
	}
}

func TestPgWatchOnTerminal(t *testing.T) {
	u := newPgUser(t).withHits()
	u.Exec(`INSERT INTO hits SELECT E'/d\x1b[2J' || repeat('語', 100) || n FROM generate_series(1, 50) n`)
	u.succeeds("add", "urls", "hits", "topk(url, 100)")
	u.start("run")
	u.awaitLive()

	const width, height = 70, 12
	run := startOnTerminal(t, "pg", "show", "urls", "--watch", "--dsn", u.DSN)
	run.awaitFrame(`'urls' is live.*(?s).* /a +3 `)
	run.resize(width, height)
	for _, count := range []string{"4", "5"} {
		u.Exec("INSERT INTO hits VALUES ('/a', 200)")
		lines, up := run.awaitFrame(` /a +` + count + ` (?s).*語…語+\d+ +1 `)
		if len(lines) != height-1 || count == "5" && up != len(lines) {
			t.Errorf("%d lines, drawn from %d lines up; want %d for both", len(lines), up, height-1)
		}
		for _, line := range lines {
			if uniseg.StringWidth(line) >= width || strings.Contains(line, "\x1b") {
				t.Errorf("the line %q would wrap, or holds an escape", line)
			}
		}
	}

	if err := u.cluster.Stop("immediate"); err != nil {
		t.Fatal(err)
	}
	if lines, _ := run.awaitFrame(`still watching: `); strings.Contains(strings.Join(lines, ""), "█") {
		t.Errorf("old bars stay up without a server: %q", lines)
	}
	if err := u.cluster.Restart(); err != nil {
		t.Fatal(err)
	}
	u.Exec("INSERT INTO hits VALUES ('/a', 200)")
	run.awaitFrame(`is live(?s).* /a +6 `)
	fmt.Fprint(run.keyboard, "\x03")
	run.awaitExit(0)
}

func TestPgAsksBeforeItDiscardsHistory(t *testing.T) {
	u := newPgUser(t).withHits()
	u.succeeds("add", "arrivals", "hits", "topk(url, 5)", "--count", "inserts")
	u.succeeds("run", "--once")
	for _, c := range []struct {
		reply, left string
		exit        int
	}{{"\n", "1", 1}, {"y\n", "0", 0}} {
		run := startWithInput(t, true, []string{"pg", "drop", "arrivals", "--dsn", u.DSN})
		run.awaitText("loses its counts of 6 rows")
		run.awaitText("[y/N] ")
		fmt.Fprint(run.keyboard, c.reply)
		run.awaitExit(c.exit)
		u.await(c.left, "SELECT count(*) FROM freqsql.summaries")
	}
}
