//go:build linux

package weblog_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/freqsql/freqsql/cmd/internal/files/filestest"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/testkit/server"
)

const awkwardAgent = `say "hi" \ café`

// logOfServer sends a server one request, and returns the log in its folder.
func logOfServer(t *testing.T, address, folder string) string {
	request := filestest.Must(http.NewRequest(http.MethodGet, "http://"+address+"/a%20b?q=1", nil))
	request.Host = "shop.example"
	request.Close = true
	request.Header.Set("User-Agent", awkwardAgent)
	request.Header.Set("X-Forwarded-For", "198.51.100.1, 192.0.2.1")
	filestest.Must(new(http.Transport).RoundTrip(request)).Body.Close() //nolint:bodyclose // it is closed here
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if log, _ := os.ReadFile(filepath.Join(folder, "log")); len(log) > 0 {
			return string(log)
		}
	}
	t.Fatal("the server wrote no log")
	return ""
}

func checkServerLog(t *testing.T, definition, log string, wanted ...string) {
	t.Helper()
	table, notes, err := readBy(t, definition, log)
	agent := string(core.Text(awkwardAgent).AppendJSON(nil))
	wanted = append(wanted, agent, `"198.51.100.1, 192.0.2.1" `, `"127.0.0.1" `, "{ip TEXT}", "{agent TEXT}")
	for _, want := range wanted {
		if !strings.Contains(table, want) || notes != "" || err != nil {
			t.Errorf("%s\ngot %s, %q, %v\nwant %s", definition, table, notes, err, want)
		}
	}
}

func TestLogsOfNginx(t *testing.T) {
	for _, definition := range []string{
		`log_format mine '$remote_addr $host - $remote_user [$time_local] "$request" '  # a comment
			'$status $body_bytes_sent "$http_referer" "$http_user_agent" $http_x_forwarded_for rt=$request_time';`,
		`log_format mine escape=json '{"t":"$time_iso8601","a":"$remote_addr","r":"$request","s":$status,'
			'"f":"$http_x_forwarded_for","u":"$http_user_agent","d":${request_time}}';`,
		`log_format mine escape=none "$remote_addr\t$request_method\t$uri$is_args$args\t$request\t$status\t"
			"$http_user_agent\t$http_x_forwarded_for\t$request_time";`,
	} {
		address, folder := server.Nginx(t, definition+"access_log DIR/log mine; server { listen ADDRESS; return 404; }")
		log := logOfServer(t, address, folder)
		checkServerLog(t, definition, log, `"GET" "/a`, `b?q=1" "HTTP/1.1" 404`, "{request_time REAL}")
	}
}

func TestLogsOfApache(t *testing.T) {
	for _, definition := range []string{
		`LogFormat "%V:%p %h %l %u %t \"%r\" %>s %O \"%{Referer}i\" \"%{User-Agent}i\" %{X-Forwarded-For}i %D" mine`,
		`LogFormat "%{%d %b %Y}t|%{msec}t|%a|%m|%U%q|%H|%s|%B|%{X-Forwarded-For}i|\
%{User-agent}i|%{ms}T|%{id}C|%D" mine`,
	} {
		address, folder := server.Start(t, `LoadModule mpm_prefork_module /usr/lib/apache2/modules/mod_mpm_prefork.so
			LoadModule authz_core_module /usr/lib/apache2/modules/mod_authz_core.so
			User nobody
			Group nogroup
			ServerName localhost
			Listen ADDRESS
			PidFile DIR/pid
			ErrorLog DIR/errors
			CustomLog DIR/log mine
			`+definition, "apache2", "-X", "-d", "DIR", "-f", "DIR/conf")
		log := logOfServer(t, address, folder)
		checkServerLog(t, definition, log, `"GET" "/a`, `b?q=1" "HTTP/1.1" 40`, "{request_time_us INTEGER}")
	}
}
