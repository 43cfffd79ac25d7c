//go:build browser

package browser

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/freqsql/freqsql/internal/testkit/pgtest"
)

// A firefox is driven through its Marionette protocol, in which each message is a length, a colon and JSON.
type firefox struct {
	t       *testing.T
	conn    net.Conn
	replies *bufio.Reader
}

// Every request but those to 127.0.0.1 goes to a proxy that is not there.
const firefoxPreferences = `user_pref("marionette.port", 0);
user_pref("network.proxy.type", 1);
user_pref("network.proxy.socks", "127.0.0.1");
user_pref("network.proxy.socks_port", 1);
user_pref("network.proxy.socks5_remote_dns", true);
user_pref("network.proxy.failover_direct", false);
user_pref("network.dns.disabled", true);
`

func startFirefox(t *testing.T) *firefox {
	profile := t.TempDir()
	check(t, os.WriteFile(filepath.Join(profile, "user.js"), []byte(firefoxPreferences), 0o600))
	command := exec.Command("firefox-esr", "--headless", "--marionette", "--no-remote", "--profile", profile)
	command.Env = append(os.Environ(), "HOME="+profile, "LANG=en_US.UTF-8")
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	check(t, command.Start())
	t.Cleanup(func() {
		_ = syscall.Kill(-command.Process.Pid, syscall.SIGKILL)
		_ = command.Wait() // it reports the signal
	})
	f := &firefox{t: t}
	pgtest.Eventually(t, func() string {
		port, err := os.ReadFile(filepath.Join(profile, "MarionetteActivePort"))
		if err == nil {
			f.conn, err = net.Dial("tcp", "127.0.0.1:"+strings.TrimSpace(string(port)))
		}
		if err != nil {
			return err.Error()
		}
		return ""
	})
	t.Cleanup(func() { _ = f.conn.Close() })
	f.replies = bufio.NewReader(f.conn)
	f.receive() // its greeting
	f.call("WebDriver:NewSession", "{}")
	return f
}

func (f *firefox) receive() []byte {
	var length int
	_, err := fmt.Fscanf(f.replies, "%d:", &length)
	check(f.t, err)
	message := make([]byte, length)
	_, err = io.ReadFull(f.replies, message)
	check(f.t, err)
	return message
}

// call returns the whole reply, which has the result or the error.
func (f *firefox) call(command, parameters string) string {
	message := fmt.Sprintf("[0,1,%q,%s]", command, parameters)
	_, err := fmt.Fprintf(f.conn, "%d:%s", len(message), message)
	check(f.t, err)
	return string(f.receive())
}

func (f *firefox) await(expression, want string) {
	f.t.Helper()
	script := `{"args":[],"script":` + asJSON(helpers+"return String("+expression+")") + "}"
	pgtest.Eventually(f.t, func() string {
		if reply := f.call("WebDriver:ExecuteScript", script); !strings.Contains(reply, `{"value":`+asJSON(want)+"}") {
			return fmt.Sprintf("%s gives %s; want %q", expression, reply, want)
		}
		return ""
	})
}

func TestInFirefox(t *testing.T) {
	s := newSite(t)
	s.order(4, "tea", "DE")
	s.add("daily", "topk(product, 10)", "--time", "at", "--bucket", "3650d", "--keep", "3650d")
	s.startSink()
	s.serve()
	f := startFirefox(t)
	f.call("WebDriver:Navigate", `{"url":`+asJSON("http://"+s.address+"/"+summaryLink("daily", "item", "tea"))+"}")
	const ranking = "rows().map(r => text('.item', r) + '=' + text('.count', r) + '=' + text('.share', r))"
	f.await(ranking, "tea=4=100%")
	s.order(12, "jam", "DE")
	f.await(ranking, "jam=12=75%,tea=4=25%")
	f.await("text('#lookup-result')", "tea 4")
	f.await("all('#legend li').length", "2")
}
