// Package command builds the freqsql command and runs it as a user would.
package command

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"time"

	"github.com/freqsql/freqsql/internal/testkit/logtext"
)

// A Binary is the path of a built freqsql.
type Binary string

// Build builds the checkout's freqsql in a folder, with the versions that the main module requires.
func Build(folder string) (Binary, error) {
	root, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "github.com/freqsql/freqsql").Output()
	if err != nil {
		return "", fmt.Errorf("finding the main module: %w", err)
	}
	path := filepath.Join(folder, "freqsql")
	checkout := strings.TrimSpace(string(root))
	out, err := exec.Command("go", "build", "-C", checkout, "-o", path, "./cmd/freqsql").CombinedOutput()
	if err != nil {
		return "", fmt.Errorf("building freqsql: %w\n%s", err, out)
	}
	return Binary(path), nil
}

// A Process is a running freqsql.
type Process struct {
	cmd    *exec.Cmd
	output logtext.Buffer
	ended  chan struct{}
	err    error // set before ended is closed
}

// Start starts freqsql with the arguments.
func (b Binary) Start(args ...string) (*Process, error) {
	p := &Process{cmd: exec.Command(string(b), args...), ended: make(chan struct{})}
	p.cmd.Env = append(os.Environ(), "FREQSQL_WEB_TOKEN=")
	p.cmd.Stdout, p.cmd.Stderr = &p.output, &p.output
	endWithParent(p.cmd)
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		p.err = p.cmd.Wait()
		close(p.ended)
	}()
	return p, nil
}

// Wait waits for the process to end. An error holds what it printed.
func (p *Process) Wait() error {
	<-p.ended
	if p.err != nil {
		return fmt.Errorf("freqsql %s: %w\n%s", strings.Join(p.cmd.Args[1:], " "), p.err, p.Output())
	}
	return nil
}

// Stop ends the process as a service manager would. It may be called again.
func (p *Process) Stop() error {
	_ = p.cmd.Process.Signal(syscall.SIGTERM) // it fails if the process has ended, and Wait says how
	return p.Wait()
}

// Output is what the process has printed so far, on both streams.
func (p *Process) Output() string { return p.output.String() }

var printedAddress = regexp.MustCompile(`http://(127\.0\.0\.1:\d+)\D`)

// Address waits for pg web to print where it listens, and returns the host and port.
func (p *Process) Address() (string, error) {
	timeout := time.After(time.Minute)
	for {
		if match := printedAddress.FindStringSubmatch(p.Output()); match != nil {
			return match[1], nil
		}
		select {
		case <-p.ended:
			return "", fmt.Errorf("freqsql ended without printing an address:\n%s", p.Output())
		case <-timeout:
			return "", fmt.Errorf("freqsql printed no address in a minute:\n%s", p.Output())
		case <-time.After(10 * time.Millisecond):
		}
	}
}
