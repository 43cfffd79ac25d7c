package web

import (
	"bufio"
	"context"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/freqsql/freqsql/internal/testkit/pgtest"
	"github.com/freqsql/freqsql/internal/testkit/server"
	"github.com/freqsql/freqsql/pgsink"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// inBackground runs work until the test ends or stop is called.
func inBackground(t *testing.T, work func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() { work(ctx) })
	stop = func() {
		cancel()
		running.Wait()
	}
	t.Cleanup(stop)
	return stop
}

func add(t *testing.T, db *pgtest.DB, definitions ...pgsink.Definition) {
	t.Helper()
	client, err := pgsink.Connect(t.Context(), db.DSN)
	must(t, err)
	for _, d := range definitions {
		must(t, client.Add(t.Context(), d))
	}
	must(t, client.Close())
}

func runSink(t *testing.T, db *pgtest.DB) (stop func()) {
	t.Helper()
	sink, err := pgsink.New(db.DSN, pgsink.Options{})
	must(t, err)
	stop = inBackground(t, func(ctx context.Context) { _ = sink.Run(ctx) })
	pgtest.Eventually(t, func() string { return db.Text("SELECT * FROM freqsql.status WHERE state <> 'live'") })
	return stop
}

// withHits has the summary "urls", in which /a occurs twice and /b once.
func withHits(t *testing.T, cluster *pgtest.Cluster) *pgtest.DB {
	db := cluster.Database(t)
	db.Exec("CREATE TABLE hits (url text); ALTER TABLE hits REPLICA IDENTITY FULL; " +
		"INSERT INTO hits VALUES ('/a'), ('/a'), ('/b')")
	add(t, db, pgsink.Definition{Name: "urls", Table: "hits", Call: "topk(url, 10)"})
	return db
}

// A site is a server on a free loopback port.
type site struct {
	*Server
	t      *testing.T
	url    string
	client *http.Client
}

func serve(t *testing.T, dsn, token string) *site {
	t.Helper()
	started, err := New(t.Context(), dsn, token, slog.New(slog.DiscardHandler))
	must(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	inBackground(t, func(ctx context.Context) {
		if err := started.Serve(ctx, listener); err != nil {
			t.Error(err)
		}
	})
	return &site{started, t, "http://" + listener.Addr().String(), http.DefaultClient}
}

func (s *site) request(path string) *http.Request {
	r, err := http.NewRequestWithContext(s.t.Context(), http.MethodGet, s.url+path, nil)
	must(s.t, err)
	return r
}

// mismatch is empty if the answer has the code, and a body that holds want. In want, … stands for any text.
func (s *site) mismatch(r *http.Request, code int, want string) string {
	response, err := s.client.Do(r)
	if err != nil {
		return err.Error()
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != code || !holds(string(body), want) {
		return fmt.Sprintf("%.200s gives %d %s (%v)\nwant %d %s", r.URL, response.StatusCode, body, err, code, want)
	}
	return ""
}

func holds(text, want string) bool {
	return regexp.MustCompile("(?s)" + strings.ReplaceAll(regexp.QuoteMeta(want), "…", ".*")).MatchString(text)
}

func (s *site) want(path string, code int, want string) {
	s.t.Helper()
	if problem := s.mismatch(s.request(path), code, want); problem != "" {
		s.t.Error(problem)
	}
}

func (s *site) await(path string, code int, want string) {
	s.t.Helper()
	pgtest.Eventually(s.t, func() string { return s.mismatch(s.request(path), code, want) })
}

// A watcher keeps the latest data of each event of a stream.
type watcher struct {
	t      *testing.T
	latest sync.Map
}

func (s *site) watch(parameters string) *watcher {
	s.t.Helper()
	response, err := s.client.Do(s.request("/api/stream?" + parameters)) //nolint:bodyclose // closed below
	must(s.t, err)
	w := &watcher{t: s.t}
	go func() {
		defer func() { _ = response.Body.Close() }()
		var name string
		for lines := bufio.NewScanner(response.Body); lines.Scan(); {
			switch field, value, _ := strings.Cut(lines.Text(), ": "); field {
			case "event":
				name = value
			case "data":
				w.latest.Store(name, value)
			}
		}
	}()
	return w
}

func (w *watcher) await(event, want string) {
	w.t.Helper()
	pgtest.Eventually(w.t, func() string {
		if got, _ := w.latest.Load(event); !holds(fmt.Sprint(got), want) {
			return fmt.Sprintf("the latest %s is %v\nwant %s", event, got, want)
		}
		return ""
	})
}

// behindNginx returns the site as seen through a proxy that ends TLS, under a path of its own.
func (s *site) behindNginx() *site {
	issuer := httptest.NewTLSServer(nil) // only for its certificate, and a client that trusts that
	defer issuer.Close()
	certificate := issuer.TLS.Certificates[0]
	key, err := x509.MarshalPKCS8PrivateKey(certificate.PrivateKey)
	must(s.t, err)
	path := filepath.Join(s.t.TempDir(), "tls.pem")
	must(s.t, os.WriteFile(path, slices.Concat(
		pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate.Certificate[0]}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})), 0o600))
	address, _ := server.Nginx(s.t, fmt.Sprintf(`access_log off; server { listen ADDRESS ssl;
		ssl_certificate %[1]q; ssl_certificate_key %[1]q; location /top/ { proxy_pass %[2]s/; } }`, path, s.url))
	return &site{s.Server, s.t, "https://" + address + "/top", issuer.Client()}
}
