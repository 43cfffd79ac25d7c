package server

import (
	"cmp"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// Start runs a program until the test ends, and returns once it listens. In its configuration and its arguments,
// DIR stands for a folder of its own, in which the configuration is the file conf, and ADDRESS for a free port.
func Start(t *testing.T, config, program string, args ...string) (address, folder string) {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address, folder = listener.Addr().String(), t.TempDir()
	filled := strings.NewReplacer("DIR", folder, "ADDRESS", address)
	err = cmp.Or(listener.Close(), os.WriteFile(filepath.Join(folder, "conf"), []byte(filled.Replace(config)), 0o644))
	if err != nil {
		t.Fatal(err)
	}
	path, err := exec.LookPath(program)
	if err != nil {
		path = "/usr/sbin/" + program
	}
	command := exec.Command(path)
	for _, arg := range args {
		command.Args = append(command.Args, filled.Replace(arg))
	}
	command.Stderr = os.Stderr
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	if err := command.Start(); err != nil {
		t.Fatalf("%v; make setup installs it", err)
	}
	t.Cleanup(func() {
		_ = command.Process.Kill()
		_ = command.Wait() // it reports the signal
	})
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if conn, err := net.Dial("tcp", address); err == nil {
			_ = conn.Close()
			return address, folder
		}
	}
	t.Fatalf("%s does not listen", program)
	return "", ""
}

// Nginx is [Start] for nginx, given what stands in its http block.
func Nginx(t *testing.T, http string) (address, folder string) {
	t.Helper()
	for _, use := range []string{"client_body", "proxy", "fastcgi", "uwsgi", "scgi"} {
		http += use + "_temp_path DIR;"
	}
	config := "daemon off; master_process off; pid DIR/pid; events {} http {" + http + "}"
	return Start(t, config, "nginx", "-e", "stderr", "-c", "DIR/conf")
}
