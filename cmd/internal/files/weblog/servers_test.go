//go:build linux

package weblog_test

import (
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/freqsql/freqsql/cmd/internal/files/filestest"
	"github.com/freqsql/freqsql/core"
)

const awkwardAgent = `say "hi" \ café`

// logOfServer starts a server, sends it one request, and returns its log. In its configuration and its arguments,
// DIR stands for a folder of its own, and ADDRESS for a free port.
func logOfServer(t *testing.T, config, program string, args ...string) string {
	listener := filestest.Must(net.Listen("tcp", "127.0.0.1:0"))
	address, folder := listener.Addr().String(), t.TempDir()
	listener.Close()
	filled := strings.NewReplacer("DIR", folder, "ADDRESS", address)
	if err := os.WriteFile(filepath.Join(folder, "conf"), []byte(filled.Replace(config)), 0o644); err != nil {
		t.Fatal(err)
	}
	for i := range args {
		args[i] = filled.Replace(args[i])
	}
	path, err := exec.LookPath(program)
	if err != nil {
		path = "/usr/sbin/" + program
	}
	server := exec.Command(path, args...)
	server.Stderr = os.Stderr
	server.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	if err := server.Start(); err != nil {
		t.Fatalf("%v; make setup installs it", err)
	}
	defer func() {
		_ = server.Process.Kill()
		_ = server.Wait()
	}()
	request := filestest.Must(http.NewRequest(http.MethodGet, "http://"+address+"/a%20b?q=1", nil))
	request.Host = "shop.example"
	request.Close = true
	request.Header.Set("User-Agent", awkwardAgent)
	request.Header.Set("X-Forwarded-For", "198.51.100.1, 192.0.2.1")
	isAnswered := false
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if !isAnswered {
			response, err := new(http.Transport).RoundTrip(request)
			isAnswered = err == nil && response.Body.Close() == nil
		}
		if log, _ := os.ReadFile(filepath.Join(folder, "log")); len(log) > 0 {
			return string(log)
		}
	}
	t.Fatalf("%s wrote no log", program)
	return ""
}

func checkServerLog(t *testing.T, definition, log string, wanted ...string) {
	t.Helper()
	table, notes, err := readBy(t, definition, log)
	agent := string(core.Text(awkwardAgent).AppendJSON(nil))
	for _, want := range append(wanted, agent, `"198.51.100.1, 192.0.2.1" `, `"127.0.0.1" `, "{ip TEXT}", "{agent TEXT}") {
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
		var temporary string
		for _, use := range []string{"client_body", "proxy", "fastcgi", "uwsgi", "scgi"} {
			temporary += use + "_temp_path DIR;"
		}
		log := logOfServer(t, "daemon off; master_process off; pid DIR/pid; events {} http {"+temporary+definition+
			"access_log DIR/log mine; server { listen ADDRESS; return 404; } }", "nginx", "-e", "stderr", "-c", "DIR/conf")
		checkServerLog(t, definition, log, `"GET" "/a`, `b?q=1" "HTTP/1.1" 404`, "{request_time REAL}")
	}
}

func TestLogsOfApache(t *testing.T) {
	for _, definition := range []string{
		`LogFormat "%V:%p %h %l %u %t \"%r\" %>s %O \"%{Referer}i\" \"%{User-Agent}i\" %{X-Forwarded-For}i %D" mine`,
		`LogFormat "%{%d %b %Y}t|%{msec}t|%a|%m|%U%q|%H|%s|%B|%{X-Forwarded-For}i|\
%{User-agent}i|%{ms}T|%{id}C|%D" mine`,
	} {
		log := logOfServer(t, `LoadModule mpm_prefork_module /usr/lib/apache2/modules/mod_mpm_prefork.so
			LoadModule authz_core_module /usr/lib/apache2/modules/mod_authz_core.so
			User nobody
			Group nogroup
			ServerName localhost
			Listen ADDRESS
			PidFile DIR/pid
			ErrorLog DIR/errors
			CustomLog DIR/log mine
			`+definition, "apache2", "-X", "-d", "DIR", "-f", "DIR/conf")
		checkServerLog(t, definition, log, `"GET" "/a`, `b?q=1" "HTTP/1.1" 40`, "{request_time_us INTEGER}")
	}
}
