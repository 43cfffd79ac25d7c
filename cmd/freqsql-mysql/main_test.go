package main

import (
	"bufio"
	"context"
	"database/sql"
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/go-sql-driver/mysql"
)

const (
	commandName = "freqsql-mysql"
	requests    = "../../testdata/requests.csv"
)

// TestMain lets the test binary stand in for the command, when run under its name.
func TestMain(m *testing.M) {
	if filepath.Base(os.Args[0]) == commandName {
		main()
		return
	}
	_ = os.Unsetenv(passwordVariable)
	quietEngineLogs(os.Stderr)
	_ = mysql.SetLogger(&mysql.NopLogger{})
	os.Exit(m.Run())
}

// loopbackOnly binds nothing but 127.0.0.1, whatever the code under test asks for.
var loopbackOnly = network{listen: func(family, address string) (net.Listener, error) {
	if !strings.HasPrefix(address, "127.0.0.1:") {
		return nil, errors.New("a test tried to bind " + address)
	}
	return net.Listen(family, address)
}}

// start runs the command in this process until the test ends, and returns its address.
func start(t *testing.T, stdin string, args ...string) string {
	t.Helper()
	out, in := io.Pipe()
	cmd := newCommand(loopbackOnly)
	cmd.SetArgs(append([]string{"--listen", "127.0.0.1:0"}, args...))
	cmd.SetIn(strings.NewReader(stdin))
	cmd.SetOut(in)
	ctx, stop := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() {
		err := cmd.ExecuteContext(ctx)
		in.CloseWithError(err)
		done <- err
	}()
	t.Cleanup(func() {
		stop()
		must(t, <-done)
	})
	return readAddress(t, out)
}

func readAddress(t *testing.T, out io.Reader) string {
	t.Helper()
	line, err := bufio.NewReader(out).ReadString('\n')
	address, ok := strings.CutPrefix(strings.TrimSpace(line), "listening on ")
	if !ok || !strings.HasPrefix(address, "127.0.0.1:") {
		t.Fatalf("the server printed %q: %v", line, err)
	}
	return address
}

// connect returns a pool of one connection, so that a session's state lasts.
func connect(t *testing.T, login, address string) *sql.DB {
	t.Helper()
	db, err := sql.Open("mysql", login+"@tcp("+address+")/freqsql")
	must(t, err)
	db.SetMaxOpenConns(1)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

// ask returns a result as lines of cells. With arguments, the driver uses the binary protocol.
func ask(t *testing.T, db *sql.DB, query string, args ...any) string {
	t.Helper()
	rows, err := db.Query(query, args...)
	if err != nil {
		t.Fatalf("%s: %v", query, err)
	}
	defer rows.Close()
	columns, err := rows.Columns()
	must(t, err)
	var lines []string
	for rows.Next() {
		targets := make([]any, len(columns))
		for i := range targets {
			targets[i] = new(sql.NullString)
		}
		must(t, rows.Scan(targets...))
		cells := make([]string, len(columns))
		for i, target := range targets {
			cells[i] = "NULL"
			if cell := target.(*sql.NullString); cell.Valid {
				cells[i] = cell.String
			}
		}
		lines = append(lines, strings.Join(cells, "|"))
	}
	must(t, rows.Err())
	return strings.Join(lines, "\n")
}

func writeFile(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantText(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got\n%.500s\nwant\n%.500s", got, want)
	}
}

func wantError(t *testing.T, err error, part string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), part) {
		t.Errorf("got the error %v; want one with %q", err, part)
	}
}

// eventually waits until problem returns "".
func eventually(t *testing.T, problem func() string) {
	t.Helper()
	for deadline := time.Now().Add(20 * time.Second); ; time.Sleep(10 * time.Millisecond) {
		remaining := problem()
		if remaining == "" {
			return
		}
		if time.Now().After(deadline) {
			t.Fatal(remaining)
		}
	}
}
