//go:build cgo

package main

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"path/filepath"
	"strings"
	"testing"
)

func TestSearchesAreListedAsText(t *testing.T) {
	db, err := open(filepath.Join(t.TempDir(), "trending.db"))
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	app := routes(db)
	for _, q := range []string{"Go", "<b>", "go", " GO ", ""} {
		request := httptest.NewRequest(http.MethodPost, "/search", strings.NewReader("q="+url.QueryEscape(q)))
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		app.ServeHTTP(httptest.NewRecorder(), request)
	}
	response := httptest.NewRecorder()
	app.ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/", nil))
	const list = "<li>go <small>75%</small></li><li>&lt;b&gt; <small>25%</small></li>"
	if got := response.Body.String(); strings.Count(got, list) != 2 {
		t.Errorf("the page is\n%s\nwant both lists to be %s", got, list)
	}
}
