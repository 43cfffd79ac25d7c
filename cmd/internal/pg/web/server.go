// Package web serves the live page of a database's summaries, and the JSON that it reads.
//
// A topic is one answer that changes with commits: the status, or a group's results or events. The poller
// reads the topics that have viewers, on one connection, and gives the hub a frame for each: the answer,
// encoded once. A viewer takes the latest frames when it is ready, so nothing queues up for a slow one.
//
// Look-ups, spans and history are read on demand, on the two connections of the pool.
package web

import (
	"context"
	"embed"
	"io/fs"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/freqsql/freqsql/pgsink"
)

//go:embed page
var pageFiles embed.FS

// writeTimeout is how long a viewer may take over one answer before it is cut off.
const writeTimeout = 30 * time.Second

// A Server serves one database.
type Server struct {
	token  string
	log    *slog.Logger
	hub    *hub
	poller *poller
	pool   *pool
}

// New fails if the database refuses the DSN or the role, but not if it is merely away. An empty token means none.
func New(ctx context.Context, dsn, token string, log *slog.Logger) (*Server, error) {
	s := &Server{token: token, log: log, hub: newHub(), pool: newPool(dsn)}
	s.poller = &poller{hub: s.hub, conn: &connection{dsn: dsn}, log: log}
	err := s.poller.conn.read(ctx, pollTimeout, func(ctx context.Context, c *pgsink.Client) error {
		_, err := c.Status(ctx)
		return err
	})
	if isRefusal(err) {
		s.poller.conn.close()
		return nil, err
	}
	s.poller.report(err)
	return s, nil
}

// Serve returns nil once ctx has ended and the connections are closed. Call it once.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	routes, err := s.routes()
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancel(ctx)
	address, isTCP := listener.Addr().(*net.TCPAddr)
	server := &http.Server{
		Handler:        guard{next: routes, token: s.token, isLoopback: isTCP && address.IP.IsLoopback()},
		BaseContext:    func(net.Listener) context.Context { return ctx },
		ReadTimeout:    10 * time.Second,
		WriteTimeout:   writeTimeout,
		IdleTimeout:    time.Minute,
		MaxHeaderBytes: 32 << 10,
		ErrorLog:       slog.NewLogLogger(s.log.Handler(), slog.LevelWarn),
	}
	var running sync.WaitGroup
	running.Go(func() { s.poller.run(ctx) })
	running.Go(func() {
		<-ctx.Done()
		_ = server.Close()
		s.pool.close()
	})
	err = server.Serve(listener)
	if ctx.Err() != nil {
		err = nil
	}
	stop()
	running.Wait()
	return err
}

func (s *Server) routes() (http.Handler, error) {
	page, err := fs.Sub(pageFiles, "page")
	if err != nil {
		return nil, err
	}
	mux := http.NewServeMux()
	mux.Handle("/", http.FileServerFS(page))
	mux.Handle("/api/", route(func(*http.Request, query) ([]byte, error) { return nil, errNoRoute }))
	mux.Handle("/api/status", s.latest(statusTopic))
	mux.Handle("/api/results", s.latest(resultsTopic))
	mux.Handle("/api/events", s.latest(eventsTopic))
	mux.Handle("/api/estimate", route(s.estimate))
	mux.Handle("/api/history", route(s.history))
	mux.Handle("/api/span", route(s.span))
	mux.HandleFunc("/api/stream", s.stream)
	return mux, nil
}

// A route answers with JSON.
type route func(*http.Request, query) ([]byte, error)

func (answer route) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	q, err := parseQuery(r.URL.RawQuery)
	if err != nil {
		writeError(w, err)
		return
	}
	body, err := answer(r, q)
	if err != nil {
		writeError(w, err)
		return
	}
	writeJSON(w, http.StatusOK, body)
}

func writeJSON(w http.ResponseWriter, code int, body []byte) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(code)
	_, _ = w.Write(body) // a viewer that has gone cannot be told
}
