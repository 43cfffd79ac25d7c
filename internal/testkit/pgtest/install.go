package pgtest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
)

// ErrNoServer says that Postgres is not installed.
var ErrNoServer = errors.New("no Postgres server found: install one, " +
	"or set FREQSQL_PG_BIN to the folder of its programs")

// installation is a set of server programs and a pristine data folder made by them.
type installation struct {
	bin      string
	major    int
	owner    *syscall.Credential // who runs the server; nil for ourselves
	template *folder
}

var install = sync.OnceValues(func() (*installation, error) {
	bin, err := findServer()
	if err != nil {
		return nil, err
	}
	in := &installation{bin: bin}
	if in.owner, err = serverOwner(); err != nil {
		return nil, err
	}
	if in.template, err = in.newFolder(); err != nil {
		return nil, err
	}
	if err := in.bringWithinReach(); err != nil {
		return nil, err
	}
	err = run(in.command(in.template, filepath.Join(in.bin, "initdb"), "--pgdata", in.template.data(),
		"--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync"))
	if err != nil {
		return nil, err
	}
	version, err := os.ReadFile(filepath.Join(in.template.data(), "PG_VERSION"))
	if err != nil {
		return nil, err
	}
	in.major, err = strconv.Atoi(strings.TrimSpace(string(version)))
	return in, err
})

// bringWithinReach copies a server that its owner cannot run where it is, as under /root.
func (in *installation) bringWithinReach() error {
	err := run(in.command(in.template, filepath.Join(in.bin, "postgres"), "--version"))
	if in.owner == nil || !errors.Is(err, os.ErrPermission) {
		return err
	}
	original := filepath.Dir(filepath.Clean(in.bin))
	copied := filepath.Join(in.template.path, "server")
	if err := run(exec.Command("cp", "-R", original, copied)); err != nil {
		return err
	}
	in.bin = filepath.Join(copied, filepath.Base(in.bin))
	if err := moveTimeZones(filepath.Join(in.bin, "postgres"), original, copied); err != nil {
		return err
	}
	return run(exec.Command("chown", "-hR", strconv.FormatUint(uint64(in.owner.Uid), 10), copied))
}

// moveTimeZones points a copied server at its own time zones. Postgres finds its other files relative to
// itself, but a conda build holds this path whole, with zeros after it that leave room for a longer one.
func moveTimeZones(server, from, to string) error {
	const zones = "/share/zoneinfo\x00"
	program, err := os.ReadFile(server)
	if err != nil {
		return err
	}
	size := max(len(from), len(to)) + len(zones)
	padded := func(prefix string) []byte {
		path := make([]byte, size)
		copy(path, prefix+zones)
		return path
	}
	if !bytes.Contains(program, padded(from)) {
		return nil
	}
	return os.WriteFile(server, bytes.ReplaceAll(program, padded(from), padded(to)), 0o700)
}

// binFolders lists where Postgres's programs may be, best first.
func binFolders() []string {
	var folders []string
	if initdb, err := exec.LookPath("initdb"); err == nil {
		if initdb, err = filepath.EvalSymlinks(initdb); err == nil {
			folders = append(folders, filepath.Dir(initdb))
		}
	}
	if out, err := exec.Command("pg_config", "--bindir").Output(); err == nil {
		folders = append(folders, strings.TrimSpace(string(out)))
	}
	debian, _ := filepath.Glob("/usr/lib/postgresql/[1-9][0-9]/bin")
	slices.Reverse(debian)
	return append(folders, debian...)
}

func holds(folder, program string) bool {
	_, err := os.Stat(filepath.Join(folder, program))
	return err == nil
}

func findServer() (string, error) {
	if chosen := os.Getenv("FREQSQL_PG_BIN"); chosen != "" {
		if !filepath.IsAbs(chosen) || !holds(chosen, "postgres") {
			return "", fmt.Errorf("FREQSQL_PG_BIN is %q: "+
				"want the absolute path of a folder that holds initdb and postgres", chosen)
		}
		return chosen, nil
	}
	for _, folder := range binFolders() {
		if holds(folder, "postgres") {
			return folder, nil
		}
	}
	return "", ErrNoServer
}

// serverOwner picks another user for root, as whom Postgres refuses to run.
func serverOwner() (*syscall.Credential, error) {
	if os.Geteuid() != 0 {
		return nil, nil
	}
	account, err := user.Lookup("postgres")
	if err != nil {
		if account, err = user.Lookup("nobody"); err != nil {
			return nil, fmt.Errorf("root needs a user postgres or nobody to run the server: %w", err)
		}
	}
	uid, uidErr := strconv.ParseUint(account.Uid, 10, 32)
	gid, gidErr := strconv.ParseUint(account.Gid, 10, 32)
	return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}, errors.Join(uidErr, gidErr)
}

// command runs a program as the server's owner, out of reach of the caller's PG* variables.
func (in *installation) command(f *folder, program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Dir = f.path
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "PG") })
	cmd.Env = append(cmd.Env, "LC_ALL=C")
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: in.owner, Setpgid: true}
	return cmd
}

func run(cmd *exec.Cmd) error {
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", cmd, err, out)
	}
	return nil
}

// folder is a private temporary folder. Its janitor waits on a pipe from this
// process, so it stops the server and removes the folder however we end.
type folder struct {
	path    string
	janitor *exec.Cmd
	pipe    io.Closer
}

const janitorScript = `read -r _
if read -r server <"$1/data/postmaster.pid" && kill -QUIT "$server"; then
	for _ in 1 2 3 4 5 6 7 8 9 10; do [ -e "$1/data/postmaster.pid" ] && sleep 1; done
fi
rm -rf "$1"`

func (in *installation) newFolder() (*folder, error) {
	// Not under TMPDIR, which may be too long for a socket's name or closed to the owner.
	path, err := os.MkdirTemp("/tmp", "freqsql-pg-")
	if err != nil {
		return nil, err
	}
	f := &folder{path: path}
	f.janitor = in.command(f, "/bin/sh", "-c", janitorScript, "janitor", path)
	if in.owner != nil {
		err = os.Chown(path, int(in.owner.Uid), int(in.owner.Gid))
	}
	if err == nil {
		f.pipe, err = f.janitor.StdinPipe()
	}
	if err == nil {
		err = f.janitor.Start()
	}
	if err != nil {
		return nil, errors.Join(err, os.Remove(path))
	}
	return f, nil
}

func (f *folder) data() string { return filepath.Join(f.path, "data") }

func (f *folder) remove() error { return errors.Join(f.pipe.Close(), f.janitor.Wait()) }
