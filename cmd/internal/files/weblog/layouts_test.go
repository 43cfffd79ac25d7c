package weblog_test

import (
	"cmp"
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/spf13/pflag"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/files/filestest"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/core"
)

func TestOtherLayoutsAreNotGuessedAt(t *testing.T) {
	const request, ip = ` "GET" "/a" "HTTP/1.1" 200 1 `, `"192.0.2.1" `
	spelled := strings.NewReplacer("T ", "[13/Jan/2024:14:05:00 +0000] ", "R ", `"GET /a HTTP/1.1" `)
	for _, c := range []struct {
		line, client, headers string
		isNoted               bool
	}{
		{"192.0.2.1 shop.example - - T R 200 1", ip + "null", "null null", true},
		{"192.0.2.1 (10.0.0.1) - - T R 200 1", ip + "null", "null null", true},
		{"shop.example:443 192.0.2.1 id1 kim T R 200 1", ip + `"kim"`, "null null", true},
		{"192.0.2.1 - [192.0.2.1] - - T R 200 1", ip + "null", "null null", true},
		{"192.0.2.1 - 6.6.6.6 - x T R 200 1", ip + `"6.6.6.6 - x"`, "null null", false},
		{"198.51.100.1, 192.0.2.1 - - T R 200 1", "null null", "null null", true},
		{"198.51.100.1,192.0.2.1 - - T R 200 1", "null null", "null null", true},
		{"web-1  | 192.0.2.1 - - T R 200 1", ip + "null", "null null", true},
		{`192.0.2.1 - - T R 200 1 0.002 "http://r/" "curl"`, ip + "null", `"http://r/" "curl"`, true},
		{`192.0.2.1 - - T R 200 1 0.002 "hit" "eu"`, ip + "null", "null null", true},
		{"192.0.2.1 - - T 1534 R 200 1", ip + "null", "null null", true},
		{"192.0.2.1 - - T R  200 1", ip + "null", "null null", false},
		{`192.0.2.1 - - T R 200 1 "-" "say "hi" there"`, ip + "null", `null "say \"hi\" there"`, false},
	} {
		line := spelled.Replace(c.line)
		table, notes, err := filestest.Read(t, "t=-", line+"\n"+line+"\n")
		want := "| " + c.client + ` "2024-01-13 14:05:00+00:00"` + request + c.headers
		if strings.Count(table, want) != 2 || err != nil || strings.Contains(notes, "--log-format") != c.isNoted {
			t.Errorf("%s: got %s, %q, %v\nwant %s", c.line, table, notes, err, want)
		}
	}
}

// readBy reads a log by a definition, which may have spaces.
func readBy(t *testing.T, definition, content string) (table, notes string, err error) {
	var options files.Options
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	options.AddFlags(flags)
	if err := flags.Set("log-format", definition); err != nil {
		t.Fatal(err)
	}
	var printed strings.Builder
	opened, err := files.Open(t.Context(), []string{"t=-"}, options, strings.NewReader(content), &printed)
	if err != nil {
		return "", "", err
	}
	defer opened.Close()
	if err := cmp.Or(opened.SettleEveryColumn(t.Context()), opened.Report()); err != nil {
		return "", "", err
	}
	table, err = filestest.Dump(t.Context(), opened)
	return table, printed.String(), err
}

var definedLogs = []struct{ definition, content, want string }{
	{`$remote_addr $upstream_addr $upstream_status $status`, "::1 a:1, b:2 : c:3 502, 504 : 200 200\n",
		`"::1" "a:1, b:2 : c:3" "502, 504 : 200" 200`},
	{`'$time_local $request $host$request_uri'`, "13/Jan/2024:14:05:00 +0000 GET /a HTTP/2 h/b\n",
		`"2024-01-13 14:05:00+00:00" "GET" "/a" "HTTP/2" "h" "/b"`},
	{`"%r" "%{X-Id}i"`, `"-" "007"`, `{http_x_id TEXT} {line TEXT}] | null null null "007"`},
	{
		`"%h %!200,304{Referer}i %% %{%F %T}t %D" short`,
		"h - % 2024-01-13 14:05:00 7\n",
		`"h" null "2024-01-13 14:05:00" 7`,
	},
	{"%h %>s", "h 200\nh\nh 2000\n", "2 lines do not fit --log-format"},
	{"%h %>s %b", "h ok 1\n", ":1: no line fits --log-format; this one differs at status"},
	{"%h %z", "", `"%z" is not a directive`},
	{"- -", "", "it has 0 variables"},
	{"log_format a '$status", "", "never closed"},
	{`log_format a '$status\n$host';`, "", "several lines"},
}

func TestDefinitions(t *testing.T) {
	for _, c := range definedLogs {
		table, notes, err := readBy(t, c.definition, c.content)
		if got := fmt.Sprint(table, notes, err); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s; want %s", c.definition, got, c.want)
		}
	}
}

// FuzzDefinition holds that every line is a row, whatever the definition.
func FuzzDefinition(f *testing.F) {
	for _, c := range definedLogs {
		f.Add(c.definition, strings.TrimSpace(c.content))
	}
	f.Fuzz(func(t *testing.T, definition, line string) {
		if definition == "" || strings.ContainsAny(line, "\r\n\x00\ufeff") || input.IsBlank(line) ||
			!utf8.ValidString(line) {
			return
		}
		table, _, err := readBy(t, definition, line+"\n")
		if err == nil && !strings.HasSuffix(table, string(core.Text(line).AppendJSON(nil))) {
			t.Fatalf("got %s", table)
		}
		// Only the last of these is sure not to go by the index.
		thrice, _, errOfThree := readBy(t, definition, strings.Repeat(line+"\n", 3))
		_, row, _ := strings.Cut(table, "] | ")
		if err == nil && (errOfThree != nil || thrice != table+" | "+row+" | "+row) {
			t.Fatalf("got %s once, and %s three times: %v", table, thrice, errOfThree)
		}
	})
}

// FuzzLogfmt holds that what slog writes is read back, and that no other text is an error.
func FuzzLogfmt(f *testing.F) {
	f.Add(`a "b" \ c=d`)
	f.Add(`k="cut =x "a b"=1`)
	f.Fuzz(func(t *testing.T, text string) {
		if !utf8.ValidString(text) || strings.Contains(text, "\x00") || strings.Count(text, "=") > 100 {
			return
		}
		var log strings.Builder
		slog.New(slog.NewTextHandler(&log, nil)).Info("x"+text, "a key", 1)
		table, _, err := filestest.Read(t, "--input logfmt t=-", log.String()+text+"\n")
		if want := `"INFO" ` + string(
			core.Text("x"+text).AppendJSON(nil),
		); err != nil ||
			!strings.Contains(table, want) {
			t.Fatalf("got %s, %v; want %s", table, err, want)
		}
	})
}
