package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/freqsql/freqsql/internal/testkit/logtext"
	"github.com/freqsql/freqsql/internal/testkit/pgtest"
)

// A pgUser runs the real command against a database of its own, named by the PG* variables.
type pgUser struct {
	*pgtest.DB
	t       *testing.T
	cluster *pgtest.Cluster
	dir     string
	env     []string
}

func newPgUser(t *testing.T, settings ...string) *pgUser {
	cluster := pgtest.New(t, settings...)
	u := &pgUser{DB: cluster.Database(t), t: t, cluster: cluster, dir: t.TempDir()}
	u.env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "PG") })
	u.env = append(u.env, "PGHOST="+cluster.Host(), "PGPORT=5432", "PGUSER=postgres", "PGDATABASE="+u.Name)
	return u
}

type process struct {
	t              *testing.T
	cmd            *exec.Cmd
	stdout, stderr logtext.Buffer
}

func (u *pgUser) startProgram(name string, args ...string) *process {
	u.t.Helper()
	ctx, cancel := context.WithTimeout(u.t.Context(), 2*time.Minute)
	p := &process{t: u.t, cmd: exec.CommandContext(ctx, name, args...)}
	p.cmd.Dir, p.cmd.Env, p.cmd.Stdout, p.cmd.Stderr = u.dir, u.env, &p.stdout, &p.stderr
	if err := p.cmd.Start(); err != nil {
		u.t.Fatal(err)
	}
	u.t.Cleanup(func() {
		cancel()
		if p.cmd.ProcessState == nil {
			p.wait()
			if u.t.Failed() {
				u.t.Logf("%s was running:\n%s", p.cmd, &p.stderr)
			}
		}
	})
	return p
}

func (u *pgUser) start(args ...string) *process {
	u.t.Helper()
	return u.startProgram("freqsql", append([]string{"pg"}, args...)...)
}

func (p *process) wait() (exitCode int) {
	_ = p.cmd.Wait() // The exit code says more.
	return p.cmd.ProcessState.ExitCode()
}

func (p *process) wantExit(want int) (stdout, stderr string) {
	p.t.Helper()
	if got := p.wait(); got != want {
		p.t.Fatalf("%s: exit code %d, want %d\n%s%s", p.cmd, got, want, &p.stdout, &p.stderr)
	}
	return p.stdout.String(), p.stderr.String()
}

func (p *process) signal(s syscall.Signal) *process {
	p.t.Helper()
	if err := p.cmd.Process.Signal(s); err != nil {
		p.t.Fatalf("%s: %v\n%s", p.cmd, err, &p.stderr)
	}
	return p
}

// awaitMatch returns the last group of the first match.
func awaitMatch(t *testing.T, text fmt.Stringer, pattern string) string {
	t.Helper()
	var match []string
	pgtest.Eventually(t, func() string {
		match = regexp.MustCompile(pattern).FindStringSubmatch(text.String())
		if match == nil {
			return fmt.Sprintf("no %s in %q", pattern, text)
		}
		return ""
	})
	return match[len(match)-1]
}

func (u *pgUser) succeeds(args ...string) (stdout, stderr string) {
	u.t.Helper()
	return u.start(args...).wantExit(0)
}

func (u *pgUser) fails(want string, args ...string) (stderr string) {
	u.t.Helper()
	stdout, stderr := u.start(args...).wantExit(1)
	if stdout != "" || !strings.Contains(stderr, want) {
		u.t.Errorf("%q: got %q and %q, want only an error with %q", args, stdout, stderr, want)
	}
	return stderr
}

// prints checks both outputs against patterns.
func (u *pgUser) prints(wantStdout, wantStderr string, args ...string) {
	u.t.Helper()
	stdout, stderr := u.succeeds(args...)
	for _, c := range [][2]string{{wantStdout, stdout}, {wantStderr, stderr}} {
		if !regexp.MustCompile(c[0]).MatchString(c[1]) || strings.Contains(c[1], "\x1b") {
			u.t.Errorf("%q printed\n%s\nwant %s, and no terminal escape", args, c[1], c[0])
		}
	}
}

func (u *pgUser) await(want, query string, args ...any) {
	u.t.Helper()
	pgtest.Eventually(u.t, func() string {
		if got := u.Text(query, args...); got != want {
			return fmt.Sprintf("%s gives %q, want %q", query, got, want)
		}
		return ""
	})
}

func (u *pgUser) awaitLive() {
	u.t.Helper()
	u.await("", "SELECT * FROM freqsql.status WHERE state <> 'live' OR NOT sink_running")
}

// withHits makes a table in which /a occurs three times, /b twice and /c once.
func (u *pgUser) withHits() *pgUser {
	u.Exec(`CREATE TABLE hits (url text, status int);
		ALTER TABLE hits REPLICA IDENTITY FULL;
		INSERT INTO hits VALUES ('/a', 200), ('/a', 200), ('/a', 404), ('/b', 200), ('/b', NULL), ('/c', 404)`)
	return u
}

// cautionOfFull is the pattern of all that add warns of for a table with REPLICA IDENTITY FULL.
func (u *pgUser) cautionOfFull() string {
	if u.cluster.Version() < 18 {
		return nothing
	}
	return `^warning: if .* gets a virtual generated column .*\n$`
}
