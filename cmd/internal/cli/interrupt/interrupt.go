// Package interrupt stops a command on Ctrl-C or SIGTERM.
package interrupt

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"
)

// Grace bounds the wait for work that cannot be cancelled, such as a write to a full pipe.
const Grace = 3 * time.Second

// A signalError reports that a signal stopped the command.
type signalError struct{ signal syscall.Signal }

func (e signalError) Error() string {
	if e.signal == syscall.SIGINT {
		return "interrupted"
	}
	return e.signal.String()
}

// ExitCode follows the shell's convention for signals: 130 for Ctrl-C.
func ExitCode(err error) int {
	if stopped, ok := errors.AsType[signalError](err); ok {
		return 128 + int(stopped.signal)
	}
	return 1
}

type graceKey struct{}

// SetGrace replaces [Grace] for a command that needs longer to stop cleanly. The context comes from [Run].
func SetGrace(ctx context.Context, d time.Duration) {
	if grace, ok := ctx.Value(graceKey{}).(*atomic.Int64); ok {
		grace.Store(int64(d))
	}
}

// Run calls run with a context that Ctrl-C or SIGTERM cancels. Work that succeeds in
// spite of the signal is reported as a success, since what it wrote is there to stay.
func Run(run func(context.Context) error) error {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	defer signal.Stop(signals)
	var grace atomic.Int64
	grace.Store(int64(Grace))
	ctx, cancel := context.WithCancel(context.WithValue(context.Background(), graceKey{}, &grace))
	defer cancel()

	done := make(chan error, 1)
	go func() { done <- run(ctx) }()

	var received os.Signal
	select {
	case err := <-done:
		return err
	case received = <-signals:
	}
	cancel()
	select {
	case err := <-done:
		if err == nil {
			return nil
		}
	case <-signals:
	case <-time.After(time.Duration(grace.Load())):
	}
	return signalError{received.(syscall.Signal)}
}
