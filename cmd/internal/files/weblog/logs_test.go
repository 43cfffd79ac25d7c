package weblog_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/filestest"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

const (
	entryStart = `192.0.2.1 - - [13/Jan/2024:14:05:00 -0700] `
	startRead  = `"192.0.2.1" null "2024-01-13 14:05:00-07:00" `
)

func TestAccessLines(t *testing.T) {
	for _, c := range []struct {
		line, want string
		isUnfit    bool
	}{
		{entryStart + `"GET /a HTTP/1.1" 200 5`, startRead + `"GET" "/a" "HTTP/1.1" 200 5 null null`, false},
		{entryStart + `"GET /a b HTTP/2" 304 - "-" "x y" "10.0.0.1" rt=0.1`,
			startRead + `"GET" "/a b" "HTTP/2" 304 null null "x y"`, false},
		{entryStart + `"GET /\"a\\" 000 0 "" "\x22caf\xC3\xa9\t"`,
			startRead + `"GET" "/\"a\\" null 0 0 "" "\"café\u0009"`, false},
		{entryStart + `"GET /\xe9\x22 HTTP/1.0" 200 5 "\x00" "\q"`,
			startRead + `"GET" "/\\xe9\\x22" "HTTP/1.0" 200 5 "\\x00" "\\q"`, false},
		{entryStart + `"-" 408 -`, startRead + `null null null 408 null null null`, false},
		{`2001:db8::1 id a [b] c [2024-01-13T14:05:00Z] "GET / HTTP/1.1" 200 5`,
			`"2001:db8::1" "a [b] c" "2024-01-13T14:05:00Z" "GET" "/" "HTTP/1.1" 200 5 null null`, false},
		{"a.example:443 " + entryStart + `"GET / HTTP/1.1" 200 5`, startRead + `"GET" "/" "HTTP/1.1" 200 5 null null`,
			false},
		{"10.0.0.1, " + entryStart + `"GET / HTTP/1.1" 200 5`,
			`null null "2024-01-13 14:05:00-07:00" "GET" "/" "HTTP/1.1" 200 5 null null`, true},
		{entryStart + `"\x16\x03\x01 x" 400 5 "-" "-"`, startRead + `null null null 400 5 null null`, true},
		{entryStart + `"GET /a HTTP/1.1" 200 5 "r" "cut sh`, startRead + `"GET" "/a" "HTTP/1.1" 200 5 "r" null`, true},
		{entryStart + `"GET /a HTTP/1.1" 200 99999999999999999999`,
			startRead + `"GET" "/a" "HTTP/1.1" 200 null null null`, true},
		{entryStart + `"GET /a HT`, startRead + `null null null null null null null`, true},
		{`h - - [31/Feb/2024:14:05:00 -0700] "GET / HTTP/1.1" 200 5`,
			`"h" null null "GET" "/" "HTTP/1.1" 200 5 null null`, true},
		{`192.0.2.1 -`, `"192.0.2.1" null null null null null null null null null`, true},
		{`server restarted`, `null null null null null null null null null null`, true},
	} {
		// The last line of a block never goes by the index, and the first may.
		table, notes, err := filestest.Read(t, "--input access t=-", strings.Repeat(c.line+"\n", 2))
		want := fmt.Sprintf("] | %s %q | %[1]s %[2]q", c.want, c.line)
		if !strings.HasSuffix(table, want) || err != nil {
			t.Errorf("got %s, %v\nwant %s", table, err, want)
		}
		if strings.Contains(notes, ":1: 2 lines do not fit") != c.isUnfit {
			t.Errorf("%s: got the notes %q", c.line, notes)
		}
	}
}

func TestLogsAreFoundFromTheirContent(t *testing.T) {
	const access, iis = entryStart + `"GET /a HTTP/1.1" 200 5 "-" "a, b"` + "\n", "#Version: 1.0\n#Fields: a b\n1 x\n"
	for _, c := range []struct{ args, content, want string }{
		{"t=-", access, "{ip TEXT}"},
		{"t=-", "\x00\x00" + access + "stray\n", "{ip TEXT}"},
		{"access_log", access, "{status INTEGER}"},
		{"t.log", access, "[{line TEXT}]"},
		{"--input lines t=-", access, "[{line TEXT}]"},
		{"t=-", "host,entry\nweb," + entryStart + `"GET / HTTP/1.1" 200 5` + "\n", "[{host TEXT} {entry TEXT}]"},
		{"t=-", iis, "[{a INTEGER} {b TEXT}]"},
		{"t.log", iis, `[{line TEXT}] | "#Version: 1.0"`},
		{"t=-", "#Fields: a,b\n#\nx,y,z\n1,2,3\n", "[{x INTEGER}"},
	} {
		if table, _, err := filestest.Read(t, c.args, c.content); !strings.Contains(table, c.want) {
			t.Errorf("%s with %q: got %s, %v; want %s", c.args, c.content, table, err, c.want)
		}
	}
}

const zeekLog = "#separator \\x09\n#set_separator\t,\n#empty_field\t(empty)\n#unset_field\t?\n" +
	"#fields\tts\tid.orig_h\tuid\n#types\ttime\taddr\tstring\n" +
	"1700000000.123456\t::1\t12\n1700000001.5\t?\t(empty)\n1700000002.5\t-\ta\\x09b c\n#close\t2024-01-13\n"

func TestLogsWithFields(t *testing.T) {
	const broken = "#Fields: a b\n1 2\n3\n4 5 6\n"
	for _, c := range []struct{ flags, content, want string }{
		{"", zeekLog, `[{ts REAL} {id.orig_h TEXT} {uid TEXT}] | 1700000000.123456 "::1" "12" | 1700000001.5 null "" ` +
			`| 1700000002.5 "-" "a\u0009b c"`},
		{"", "#separator | \n#fields|a|b \n1|x y\n", `[{a INTEGER} {b TEXT}] | 1 "x y"`},
		{"", "#Software: IIS\r\n#Fields: a cs(b) \r\n1 - \r\n#Remark: x\r\n#Fields: a cs(b)\r\n2 D\\n\r\n" +
			"#Fields: c a\r\n\"x \"\"y\"\"\" 3\r\n",
			`[{a INTEGER} {cs(b) TEXT} {c TEXT}] | 1 null null | 2 "D\\n" null | 3 null "x \"y\""`},
		{"", "#Version: 1.0\n#Fields: a b\n0.001\tx y\n1.234\t-\n", `[{a REAL} {b TEXT}] | 0.001 "x y" | 1.234 null`},
		{"", broken, `:3: "3" has 1 of the 2 fields`},
		{"--bad-rows skip", broken, "] | 1 2note: standard input:3: left out 2 bad rows"},
		{"--bad-rows pad", broken, "] | 1 2 | 3 nullnote: standard input:4: left out 1 bad row"},
		{"--skip-line 3", broken, `:4: "4 5 6" has more than the 2 fields`},
		{"--input w3c", "1 2\n", ":1: no #Fields line comes before this row"},
		{"--input w3c", "#Fields:\n", ":1: the #Fields line names no field"},
		{"--input w3c", "#Remark: x\n", "has no #Fields line"},
		{"--input w3c", "#Fields:" + strings.Repeat(" a", cell.MaxColumns+1), "more than 2000 columns"},
		{"", "#Version: 1.0\n#Fields:" + strings.Repeat(" a", cell.MaxColumns+1) + "\n1\n",
			":2: there are more than 2000 columns"},
		{"", "#separator \\x09\n#fields" + strings.Repeat("\ta", input.SampleBytes) + "\n1\n",
			":2: there are more than 2000 columns"},
	} {
		table, notes, err := filestest.Read(t, c.flags+" t=-", c.content)
		if got := fmt.Sprint(table, notes, err); !strings.Contains(got, c.want) {
			t.Errorf("%s %.80q: got %s\nwant %s", c.flags, c.content, got, c.want)
		}
	}
}

// FuzzW3C holds that a log is read the same wherever its blocks end, which read checks.
func FuzzW3C(f *testing.F) {
	f.Add(zeekLog, false)
	f.Add("#Fields: a b\n1 \"x y\"\n#Fields: B a a\n- 2\n", true)
	f.Fuzz(func(t *testing.T, content string, pads bool) {
		args := "--input w3c t=-"
		if pads {
			args = "--bad-rows pad " + args
		}
		if _, notes, _ := filestest.Read(t, args, "#\n"+content); strings.Contains(notes, "\x1b") {
			t.Fatalf("got the notes %q", notes)
		}
	})
}
