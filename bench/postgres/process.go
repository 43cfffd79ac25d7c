package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"strings"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/pgsink"
)

// sinkVariable holds the DSN for a copy of this program that is only a sink.
const sinkVariable = "FREQSQL_BENCH_SINK"

var warnings = slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelWarn}))

// serveAsSink runs until standard input ends, so it cannot outlive the benchmark.
func serveAsSink(dsn string) {
	running, stop := context.WithCancel(ctx)
	go func() {
		report.Must(io.Copy(io.Discard, os.Stdin))
		stop()
	}()
	err := report.Must(pgsink.New(dsn, pgsink.Options{Logger: warnings})).Run(running)
	if !errors.Is(err, context.Canceled) {
		report.Check(err)
	}
}

type sinkProcess struct {
	cmd   *exec.Cmd
	input io.Closer
}

// startSink returns once the summaries are filled and the sink follows the stream.
func (s *server) startSink() sinkProcess {
	s.catchUp(0)
	cmd := exec.Command(report.Must(os.Executable()))
	cmd.Env, cmd.Stderr = append(os.Environ(), sinkVariable+"="+s.dsn), os.Stderr
	p := sinkProcess{cmd, report.Must(cmd.StdinPipe())}
	await("the slot to be free", func() bool { return !s.slotIsActive() })
	report.Check(cmd.Start())
	await("the sink to stream", s.slotIsActive)
	return p
}

func (s *server) slotIsActive() bool {
	return value[bool](s.conn, "SELECT bool_or(active) FROM pg_replication_slots")
}

func (p sinkProcess) stop() { report.Check(errors.Join(p.input.Close(), p.cmd.Wait())) }

// peakBytes asks Linux's /proc, since a child's rusage starts from its parent's peak.
func (p sinkProcess) peakBytes() float64 {
	status := report.Must(os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid)))
	_, peak, _ := strings.Cut(string(status), "VmHWM:")
	var kibibytes float64
	report.Must(fmt.Sscan(peak, &kibibytes))
	return kibibytes * 1024
}
