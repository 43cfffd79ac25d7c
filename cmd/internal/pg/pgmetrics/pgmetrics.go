// Package pgmetrics serves a sink's Prometheus metrics and its health check. Neither shows an item,
// a group's key or a summary's message, any of which can reveal a table's contents.
package pgmetrics

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink"
)

// statusTimeout is within Prometheus's default for a scrape.
const statusTimeout = 5 * time.Second

// Endpoints serves /metrics and /healthz.
type Endpoints struct {
	http.Handler
	stats      func() pgsink.Stats
	readStatus func(context.Context) (pgsink.Status, error)
	turn       chan struct{} // full while readStatus runs
	open       context.Context
	cancel     context.CancelFunc
}

// New calls readStatus for one request at a time, so a flood of them needs only one connection.
func New(stats func() pgsink.Stats, readStatus func(context.Context) (pgsink.Status, error)) *Endpoints {
	e := &Endpoints{stats: stats, readStatus: readStatus, turn: make(chan struct{}, 1)}
	e.open, e.cancel = context.WithCancel(context.Background())
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector{e}, collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	mux := http.NewServeMux()
	mux.Handle("GET /metrics",
		promhttp.HandlerFor(registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError}))
	mux.HandleFunc("GET /healthz", e.serveHealth)
	e.Handler = mux
	return e
}

// Close returns when readStatus is not running, and will not be called again. Call it once.
func (e *Endpoints) Close() {
	e.cancel()
	e.turn <- struct{}{}
}

func (e *Endpoints) status() (pgsink.Status, error) {
	ctx, cancel := context.WithTimeout(e.open, statusTimeout)
	defer cancel()
	select {
	case e.turn <- struct{}{}:
		defer func() { <-e.turn }()
		return e.readStatus(ctx)
	case <-ctx.Done():
		return pgsink.Status{}, ctx.Err()
	}
}

func (e *Endpoints) serveHealth(w http.ResponseWriter, _ *http.Request) {
	stats := e.stats()
	if err := e.healthProblem(stats); err != nil {
		http.Error(w, render.Escape(err.Error()), http.StatusServiceUnavailable)
		return
	}
	fmt.Fprintln(w, "ok:", stats.Phase)
}

func (e *Endpoints) healthProblem(stats pgsink.Stats) error {
	switch {
	case stats.Phase == pgsink.Idle || stats.Phase == pgsink.Waiting:
		return nil
	case stats.Phase != pgsink.Streaming && stats.Err != nil:
		return fmt.Errorf("reconnecting: %w", stats.Err)
	case stats.Phase != pgsink.Streaming:
		return errors.New("connecting")
	}
	status, err := e.status()
	if err != nil {
		return fmt.Errorf("cannot read the status: %w", err)
	}
	var reasons []string
	for _, s := range status.Summaries {
		if s.State == pgsink.Failed || s.State == pgsink.Stale {
			reasons = append(reasons, fmt.Sprintf("%s is %s", core.Text(s.Name).Quoted(), s.State))
		}
	}
	if len(reasons) > 0 {
		return errors.New(strings.Join(reasons, ", ") + "; 'freqsql pg status' says why")
	}
	return nil
}
