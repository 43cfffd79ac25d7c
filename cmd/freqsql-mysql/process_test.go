package main

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
)

// shell prepares a script to run in dir, with this binary on the path as the command.
func shell(t *testing.T, dir, script string) *exec.Cmd {
	t.Helper()
	self, err := os.Executable()
	must(t, err)
	bin := t.TempDir()
	must(t, os.Symlink(self, filepath.Join(bin, commandName)))
	cmd := exec.CommandContext(t.Context(), "sh", "-ec", script)
	cmd.Dir = dir
	cmd.Env = append(os.Environ(), "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	return cmd
}

// spawn runs the command on a free loopback port. stop signals it, and wants a silent success.
func spawn(t *testing.T, dir, args string) (address string, stop func(os.Signal)) {
	t.Helper()
	cmd := shell(t, dir, "exec "+commandName+" --listen 127.0.0.1:0 "+args)
	var stderr strings.Builder
	cmd.Stderr = &stderr
	out, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	return readAddress(t, out), func(signal os.Signal) {
		must(t, cmd.Process.Signal(signal))
		if err := cmd.Wait(); err != nil || stderr.Len() > 0 {
			t.Errorf("the server ended with %v, and logged %q", err, stderr.String())
		}
	}
}

func TestSignalsStopABusyServer(t *testing.T) {
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		address, stop := spawn(t, ".", requests)
		idle, busy := connect(t, "root", address), connect(t, "root", address)
		// None of this may reach the log.
		wantError(t, connect(t, "\x1b[2J:secret", address).Ping(), "Access denied")
		_, err := idle.Exec("SELECT ? FROM `\x1b[2J`", 1)
		wantError(t, err, "not found")
		silent, err := net.Dial("tcp", address)
		must(t, err)

		failed := make(chan error, 1)
		go func() {
			_, err := busy.Exec(slowQueries["join"])
			failed <- err
		}()
		eventually(t, func() string {
			if !strings.Contains(ask(t, idle, "SHOW FULL PROCESSLIST"), "topk") {
				return "the query is not running"
			}
			return ""
		})
		stop(signal)
		if <-failed == nil {
			t.Error("the query outlived the server")
		}
		must(t, silent.Close())
	}
}

var (
	fencedBlock = regexp.MustCompile("(?ms)^```(sh|sql)\n(.*?)^```\n(?:\n```text\n(.*?)^```$)?")
	listenFlag  = regexp.MustCompile(`--listen \S+`)
)

// TestDocs runs the page's commands, and its queries through the mariadb client. Every address
// shown is replaced by a free loopback port.
func TestDocs(t *testing.T) {
	page, err := os.ReadFile("../../docs/mysql/freqsql-mysql.md")
	must(t, err)
	dir := t.TempDir()
	must(t, os.CopyFS(filepath.Join(dir, "testdata"), os.DirFS("../../testdata")))
	const shownClient = "mariadb --no-defaults --host 127.0.0.1 --port 3306 "
	var client string
	for _, block := range fencedBlock.FindAllStringSubmatch(string(page), -1) {
		language, code, want := block[1], block[2], block[3]
		if args, ok := strings.CutPrefix(code, commandName+" "); ok {
			address, stop := spawn(t, dir, listenFlag.ReplaceAllString(args, ""))
			defer stop(os.Interrupt)
			client = strings.Replace(shownClient, "3306", strings.TrimPrefix(address, "127.0.0.1:"), 1)
			continue
		}
		if strings.Count(code, "mariadb") != strings.Count(code, shownClient) {
			t.Fatalf("%s does not name its server as %s", code, shownClient)
		}
		cmd := shell(t, dir, strings.ReplaceAll(code, shownClient, client))
		if language == "sql" {
			cmd = shell(t, dir, client+"--user root --table")
			cmd.Stdin = strings.NewReader(code)
		}
		var stderr strings.Builder
		cmd.Stderr = &stderr
		got, err := cmd.Output()
		if err != nil || string(got) != want {
			t.Errorf("%s\nprints\n%s%s(%v)\nbut the page shows\n%s", code, got, stderr.String(), err, want)
		}
	}
	if client == "" {
		t.Error("the page starts no server")
	}
}
