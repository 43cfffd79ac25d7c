package web

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/internal/testkit/pgtest"
)

func TestTheGuardChecksHostMethodAndToken(t *testing.T) {
	open, locked, public := guard{isLoopback: true}, guard{isLoopback: true, token: "secret"}, guard{token: "secret"}
	for _, c := range []struct {
		guard
		method, host, path, authorization string
		want                              int
	}{
		{open, "GET", "localhost:8080", "/api/status", "", 200},
		{open, "GET", "127.0.0.1", "/", "", 200},
		{open, "HEAD", "[::1]:80", "/", "", 200},
		{open, "GET", "shop.example", "/", "", 403},
		{open, "GET", "localhost.shop.example", "/api/status", "", 403},
		{open, "GET", "127.0.0.1.shop.example:80", "/api/status", "", 403},
		{open, "GET", "", "/api/status", "", 403},
		{open, "POST", "localhost", "/api/status", "", 405},
		{locked, "GET", "localhost", "/api/status", "", 401},
		{locked, "GET", "shop.example", "/api/status", "Bearer secret", 403},
		{public, "GET", "shop.example", "/", "", 200},
		{public, "GET", "shop.example", "/api/stream", "Bearer secret", 200},
		{public, "GET", "localhost", "/api/stream?token=secret", "", 401},
		{public, "GET", "shop.example", "/%61pi/status", "", 401},
		{public, "GET", "shop.example", "/api/status", "Bearer secre", 401},
		{public, "GET", "shop.example", "/api/status", "Basic secret", 401},
		{guard{}, "GET", "shop.example", "/api/status", "Bearer ", 401},
	} {
		c.next = http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})
		r, w := httptest.NewRequest(c.method, c.path, nil), httptest.NewRecorder()
		r.Host = c.host
		r.Header.Set("Authorization", c.authorization)
		c.ServeHTTP(w, r)
		if w.Code != c.want || !strings.HasPrefix(w.Header().Get("Content-Security-Policy"), "default-src 'none';") ||
			strings.Contains(w.Body.String(), "secret") {
			t.Errorf("%+v: got %d %v %s", c, w.Code, w.Header(), w.Body)
		}
	}
}

func TestOnlyThePageIsServedWithoutTheToken(t *testing.T) {
	s := serve(t, pgtest.New(t).Database(t).DSN, "secret")
	s.want("/", 200, `<title>`)
	for _, path := range []string{"/api/status", "/api/stream", "//api/status", "/page/../api/status"} {
		s.want(path, 401, `{"error":"the token`)
	}
	s.want("/?"+strings.Repeat("x", 64<<10), 431, ``)
}
