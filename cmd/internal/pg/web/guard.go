package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

var securityHeaders = map[string]string{
	"Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; " +
		"connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; " +
		"require-trusted-types-for 'script'",
	"Cache-Control":                "no-store",
	"Cross-Origin-Resource-Policy": "same-origin",
	"Referrer-Policy":              "no-referrer",
	"X-Content-Type-Options":       "nosniff",
	"X-Frame-Options":              "DENY",
}

// A guard decides who may ask, and sets the headers that every answer has.
type guard struct {
	next       http.Handler
	token      string
	isLoopback bool
}

func (g guard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	for name, value := range securityHeaders {
		w.Header().Set(name, value)
	}
	switch {
	case g.isLoopback && !isLoopbackHost(r.Host): // a stranger's page could point its own name at 127.0.0.1
		writeError(w, refuse(http.StatusForbidden,
			"the Host header names another machine; want localhost or a loopback address"))
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		w.Header().Set("Allow", "GET, HEAD")
		writeError(w, refuse(http.StatusMethodNotAllowed, "this server only reads; want GET"))
	case strings.HasPrefix(r.URL.Path, "/api/") && !g.mayRead(r):
		w.Header().Set("WWW-Authenticate", "Bearer")
		writeError(w, refuse(http.StatusUnauthorized,
			"the token is missing or wrong; want the header Authorization: Bearer TOKEN"))
	default:
		g.next.ServeHTTP(w, r)
	}
}

func (g guard) mayRead(r *http.Request) bool {
	if g.token == "" {
		return g.isLoopback
	}
	scheme, given, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	// Comparing hashes hides the token's length too.
	got, want := sha256.Sum256([]byte(given)), sha256.Sum256([]byte(g.token))
	return subtle.ConstantTimeCompare(got[:], want[:]) == 1 && strings.EqualFold(scheme, "Bearer")
}

func isLoopbackHost(hostAndPort string) bool {
	host := (&url.URL{Host: hostAndPort}).Hostname()
	address, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && address.IsLoopback()
}
