package main

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	gmssql "github.com/dolthub/go-mysql-server/sql"
)

func TestOnlyLoopbackGoesWithoutAPassword(t *testing.T) {
	names := map[string][]netip.Addr{
		"local.test":  {netip.IPv6Loopback(), netip.MustParseAddr("::ffff:127.0.0.1")},
		"public.test": {netip.MustParseAddr("192.0.2.1")},
		"mixed.test":  {netip.MustParseAddr("127.0.0.1"), netip.MustParseAddr("192.0.2.1")},
	}
	// Nothing is looked up or bound: the error tells what would have been.
	mock := network{
		lookup: func(_ context.Context, _, host string) ([]netip.Addr, error) { return names[host], nil },
		listen: func(_, address string) (net.Listener, error) { return nil, errors.New("would bind " + address + "!") },
	}
	const refused = "is not loopback, so it needs a password"
	for _, c := range []struct{ address, password, want string }{
		{"127.0.0.1:1", "", "would bind 127.0.0.1:1!"},
		{"[::1]:1", "", "would bind [::1]:1!"},
		{"local.test:1", "", "would bind 127.0.0.1:1!"},
		{":3306", "", refused},
		{"0.0.0.0:1", "", refused},
		{"[::]:1", "", refused},
		{"[::ffff:192.0.2.1]:1", "", refused},
		{"public.test:1", "", refused},
		{"mixed.test:1", "", refused},
		{":1", "secret", "would bind :1!"},
		{"public.test:1", "secret", "would bind 192.0.2.1:1!"},
		{"unknown.test:1", "", "has no address"},
		{"3306", "", "want HOST:PORT"},
		{"", "", "want HOST:PORT"},
		{"127.0.0.1:65536", "", "want HOST:PORT"},
	} {
		t.Setenv(passwordVariable, c.password)
		cmd := newCommand(mock)
		cmd.SetArgs([]string{"--listen", c.address})
		wantError(t, cmd.Execute(), c.want)
	}
}

func TestPassword(t *testing.T) {
	t.Setenv(passwordVariable, "variable")
	for password, args := range map[string][]string{
		"variable": nil,
		"in file ": {"--password-file", writeFile(t, "password", "in file \r\nignored\n")},
	} {
		t.Run(password, func(t *testing.T) {
			address := start(t, "", args...)
			wantText(t, ask(t, connect(t, "root:"+password, address), "SELECT database()"), "freqsql")
			for _, login := range []string{"root", "root:wrong", "other", "other:" + password} {
				wantError(t, connect(t, login, address).Ping(), "Access denied")
			}
		})
	}
}

func TestBadArguments(t *testing.T) {
	for want, args := range map[string][]string{
		"holds no password":      {"--password-file", writeFile(t, "empty", "\n")},
		"--password-file: open":  {"--password-file", ""},
		"missing.csv":            {"missing.csv"},
		"ragged.csv":             {writeFile(t, "ragged.csv", "a,b\n1\n")},
		"differ only in case":    {writeFile(t, "t.csv", "É,é\n1,2\n")},
		"give the file another":  {"É=" + requests, "é=" + requests},
		"usage: freqsql-mysql":   {"--port", "1"},
		"choose another address": {"--listen", start(t, "")},
	} {
		cmd := newCommand(loopbackOnly)
		cmd.SetArgs(append([]string{"--listen", "127.0.0.1:0"}, args...))
		wantError(t, cmd.Execute(), want)
	}
}

func TestClientsCannotReachFiles(t *testing.T) {
	private := writeFile(t, "private.txt", "private\n")
	target := filepath.Join(t.TempDir(), "out.txt")
	db := connect(t, "root", start(t, ""))
	ask(t, db, "CREATE TABLE t (line TEXT)")
	for _, query := range []string{"SET GLOBAL secure_file_priv = ''", "SET secure_file_priv = ''"} {
		_, err := db.Exec(query)
		wantError(t, err, "secure_file_priv")
	}
	for _, query := range []string{
		"SELECT LOAD_FILE('" + private + "')",
		"LOAD DATA INFILE '" + private + "' INTO TABLE t",
		"SELECT 1 INTO OUTFILE '" + target + "'",
		"SELECT 1 INTO DUMPFILE '" + target + "'",
	} {
		_, err := db.Exec(query)
		wantError(t, err, errFileAccess.Error())
	}
	wantText(t, ask(t, db, "SELECT count(*) FROM t"), "0")
	if _, err := os.Stat(target); err == nil {
		t.Error("a client wrote a file")
	}
	_, folder, _ := gmssql.SystemVariables.GetGlobal("secure_file_priv")
	if _, err := os.Stat(folder.(string)); folder == "" || err == nil {
		t.Errorf("secure_file_priv is %q; want a folder that does not exist", folder)
	}
}

func TestFaultsAreLoggedEscaped(t *testing.T) {
	var out strings.Builder
	for _, entry := range []string{"unable to prepare query", "mysql_server caught panic:\n\x1b[2J\n"} {
		_, err := faultLog{&out}.Write([]byte(entry))
		must(t, err)
	}
	wantText(t, out.String(), `freqsql-mysql: mysql_server caught panic:\n\x1b[2J`+"\n")
}
