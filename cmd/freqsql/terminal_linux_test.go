package main

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/freqsql/freqsql/cmd/internal/cli/interrupt"
)

// These tests must act while the command runs, and check its exit code, which a script cannot.

const (
	endless   = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) "
	eraseLine = "\r\x1b[K"
)

// A terminalRun is freqsql running in an empty folder, with its input on a pipe and both of its
// outputs on a pseudo-terminal.
type terminalRun struct {
	t        *testing.T
	cmd      *exec.Cmd
	stdin    io.WriteCloser
	keyboard *os.File
	screen   *bufio.Reader
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// startOnTerminal gives the command a pipe to read.
func startOnTerminal(t *testing.T, args ...string) *terminalRun {
	return startWithInput(t, false, args)
}

func startWithInput(t *testing.T, readsKeyboard bool, args []string) *terminalRun {
	fd := must(unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NOCTTY|unix.O_CLOEXEC|unix.O_NONBLOCK, 0))
	pty := os.NewFile(uintptr(fd), "pty")
	t.Cleanup(func() { _ = pty.Close() })
	if err := unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0); err != nil {
		t.Fatal(err)
	}
	if err := pty.SetDeadline(time.Now().Add(time.Minute)); err != nil {
		t.Fatal(err)
	}
	name := fmt.Sprint("/dev/pts/", must(unix.IoctlGetUint32(fd, unix.TIOCGPTN)))
	tty := must(os.OpenFile(name, os.O_RDWR|unix.O_NOCTTY, 0))
	defer func() { _ = tty.Close() }()

	cmd := exec.CommandContext(t.Context(), "freqsql", args...)
	cmd.Dir = t.TempDir()
	cmd.Env = append(os.Environ(), "TERM=xterm", "TMPDIR="+cmd.Dir, "SQLITE_TMPDIR="+cmd.Dir)
	cmd.Stdout, cmd.Stderr = tty, tty
	cmd.SysProcAttr = &unix.SysProcAttr{Setsid: true, Setctty: true, Ctty: 1}
	var stdin io.WriteCloser
	if readsKeyboard {
		cmd.Stdin = tty
	} else {
		stdin = must(cmd.StdinPipe())
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	return &terminalRun{t, cmd, stdin, pty, bufio.NewReader(pty)}
}

func (r *terminalRun) awaitText(want string) {
	r.t.Helper()
	var shown strings.Builder
	for !strings.HasSuffix(shown.String(), want) {
		c, err := r.screen.ReadByte()
		if err != nil {
			r.t.Fatalf("waiting for %q: %v, after %q", want, err, &shown)
		}
		shown.WriteByte(c)
	}
}

func (r *terminalRun) awaitExit(want int) {
	r.t.Helper()
	if err := r.cmd.Wait(); r.cmd.ProcessState.ExitCode() != want {
		r.t.Errorf("got %v, want exit status %d", err, want)
	}
	if left := must(os.ReadDir(r.cmd.Dir)); len(left) > 0 {
		r.t.Errorf("files left behind: %v", left)
	}
}

func TestProgressOnTerminal(t *testing.T) {
	run := startOnTerminal(t, "query", "--format=csv", "SELECT sum(n) AS total FROM stdin", "-")
	fmt.Fprint(run.stdin, "n\n1\n2\n")
	run.awaitText(eraseLine + "reading 6 B")
	_ = run.stdin.Close()
	run.awaitText(eraseLine + "total\r\n3\r\n")
	run.awaitExit(0)
}

func TestNoProgressOffTerminal(t *testing.T) {
	cmd := exec.CommandContext(t.Context(), "freqsql", "query", "--format=csv", "SELECT n FROM stdin", "-")
	stdin := must(cmd.StdinPipe())
	go func() {
		fmt.Fprint(stdin, "n\n1\n")
		time.Sleep(time.Second) // long enough for a bar to appear
		_ = stdin.Close()
	}()
	if out, err := cmd.CombinedOutput(); err != nil || string(out) != "n\n1\n" {
		t.Errorf("got %q, %v", out, err)
	}
}

func TestCtrlC(t *testing.T) {
	const ready = "SELECT 'ready'; "
	for _, c := range []struct {
		during, sql, await string
		endInput           bool
	}{
		{"input", "SELECT 1", "reading", false},
		{"an aggregate", ready + endless + "SELECT topk(i, 3) FROM n", "ready", true},
		{"a write", ready + "CREATE TABLE t AS " + endless + "SELECT i FROM n", "ready", true},
		{"output", endless + "SELECT i FROM n", "5000", true},
	} {
		t.Run(c.during, func(t *testing.T) {
			run := startOnTerminal(t, "query", c.sql, "-")
			fmt.Fprint(run.stdin, "a\n1\n")
			if c.endInput {
				_ = run.stdin.Close()
			}
			run.awaitText(c.await)
			time.Sleep(100 * time.Millisecond) // for the next statement to get going
			pressed := time.Now()
			fmt.Fprint(run.keyboard, "\x03")
			run.awaitText("freqsql: interrupted")
			if took := time.Since(pressed); took >= interrupt.Grace {
				t.Errorf("took %v: the work was abandoned, not cancelled", took)
			}
			run.awaitExit(130)
		})
	}
}
