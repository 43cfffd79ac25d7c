package main

import (
	"cmp"
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/sys/unix"
)

func TestTopRedrawsOnATerminal(t *testing.T) {
	run := startOnTerminal(t, "top", "x", "--follow", "--every", "50ms")
	fmt.Fprint(run.stdin, "x,n\n\x1b[31mred,1\nbad\n")
	run.awaitText("skipped 1 row")
	run.awaitText(`[31mred`)
	run.awaitText("1 row counted")
	run.awaitText("\r\x1b[6A")

	const columns = 30
	conn := must(run.keyboard.SyscallConn())
	var resizeErr error
	err := conn.Control(func(fd uintptr) {
		resizeErr = unix.IoctlSetWinsize(int(fd), unix.TIOCSWINSZ, &unix.Winsize{Row: 12, Col: columns})
	})
	if err := cmp.Or(err, resizeErr); err != nil {
		t.Fatal(err)
	}
	run.awaitText("\x1b[H")
	for range 6 {
		line := strings.TrimSuffix(must(run.screen.ReadString('\n')), "\x1b[K\r\n")
		if utf8.RuneCountInString(line) >= columns || strings.Contains(line, "\x1b") {
			t.Errorf("the line %q is too wide, or has an escape", line)
		}
	}
	run.awaitText("rows a second")
	fmt.Fprint(run.keyboard, "\x03")
	run.awaitExit(0)
}

func TestCtrlCPrintsTheLastAnswerOfTop(t *testing.T) {
	run := startOnTerminal(t, "top", "--follow", "--every", "1h", "--format", "json")
	run.awaitText(`"rows":0`)
	// More than a pipe holds, so that the first lines have been counted once this is written.
	fmt.Fprint(run.stdin, strings.Repeat("tea\n", 10_000_000))
	fmt.Fprint(run.keyboard, "\x03")
	run.awaitText(`"item":"tea"`)
	run.awaitExit(0)
}
