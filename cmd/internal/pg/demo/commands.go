package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"os/exec"
	"sync"
	"syscall"
	"time"
)

const usualPort = "8080"

// reservePort holds the page's port while Postgres starts, so that a taken one is reported at once.
func reservePort(port string) (net.Listener, error) {
	if port == "" {
		if listener, err := net.Listen("tcp", "127.0.0.1:"+usualPort); err == nil {
			return listener, nil
		}
		port = "0"
	}
	listener, err := net.Listen("tcp", net.JoinHostPort("127.0.0.1", port))
	if err != nil {
		return nil, fmt.Errorf("port %q: want a free port's number, or 0 for any: %w", port, err)
	}
	return listener, nil
}

// commands runs subcommands of `freqsql pg`. When one ends, so does ctx, and with it the others.
type commands struct {
	program, dsn string
	ctx          context.Context
	cancel       context.CancelFunc
	running      sync.WaitGroup

	mu       sync.Mutex
	failures []error
}

func newCommands(ctx context.Context, program, dsn string) *commands {
	ctx, cancel := context.WithCancel(ctx)
	return &commands{program: program, dsn: dsn, ctx: ctx, cancel: cancel}
}

func (c *commands) start(name string, args ...string) error {
	cmd := exec.CommandContext(c.ctx, c.program, append([]string{"pg", name, "--dsn", c.dsn}, args...)...)
	var output bytes.Buffer
	cmd.Stdout, cmd.Stderr = &output, &output
	// In a group of its own, the command hears of Ctrl-C only from us, so any other end is a failure.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	endWithParent(cmd.SysProcAttr)
	if err := cmd.Start(); err != nil {
		return err
	}
	c.running.Go(func() {
		_ = cmd.Wait() // ProcessState says how it ended.
		if c.ctx.Err() != nil {
			return
		}
		c.mu.Lock()
		defer c.mu.Unlock()
		c.failures = append(c.failures, fmt.Errorf("freqsql pg %s ended with %v:\n%s", name, cmd.ProcessState, &output))
		c.cancel()
	})
	return nil
}

// startPage hands the reserved port to `pg web`, and waits until that takes connections.
func (c *commands) startPage(reserved net.Listener) error {
	address := reserved.Addr().String()
	if err := reserved.Close(); err != nil {
		return err
	}
	if err := c.start("web", "--listen", address); err != nil {
		return err
	}
	for {
		select {
		case <-c.ctx.Done():
			return c.ctx.Err()
		case <-time.After(20 * time.Millisecond):
		}
		if conn, err := net.Dial("tcp", address); err == nil {
			return conn.Close()
		}
	}
}

// stop kills the commands, whose work is thrown away, and reports any that had ended by itself.
func (c *commands) stop() error {
	c.cancel()
	c.running.Wait()
	return errors.Join(c.failures...)
}
