package main

import (
	"context"
	"encoding/json"
	"fmt"
	"runtime"
	"strings"
	"testing"
)

// ranking turns a JSON result into the lines that ask gives for the exact query.
func ranking(t *testing.T, result string) string {
	t.Helper()
	var entries []struct {
		Item             string
		Count, Low, High int64
	}
	must(t, json.Unmarshal([]byte(result), &entries))
	var lines []string
	for _, e := range entries {
		if e.Low != e.Count || e.High != e.Count {
			t.Errorf("%+v is not exact", e)
		}
		lines = append(lines, fmt.Sprint(e.Item, "|", e.Count))
	}
	return strings.Join(lines, "\n")
}

func TestBothProtocols(t *testing.T) {
	db := connect(t, "root", start(t, "", requests))
	exact := ask(t, db, "SELECT url, count(*) AS n FROM requests GROUP BY url ORDER BY n DESC, url LIMIT 5")
	wantText(t, ranking(t, ask(t, db, "SELECT topk(url, 5) FROM requests")), exact)
	wantText(t, ranking(t, ask(t, db, "SELECT topk(url, ?) FROM requests", 5)), exact)

	state := []byte(ask(t, db, "SELECT topk_state(url, 5) FROM requests"))
	wantText(t, ask(t, db, "SELECT topk_state(url, ?) FROM requests", 5), string(state))
	wantText(t, ranking(t, ask(t, db, "SELECT summary_result(?)", state)), exact)
	wantText(t, ranking(t, ask(t, db, fmt.Sprintf("SELECT summary_result(x'%x')", state))), exact)
	ask(t, db, "CREATE TABLE saved (state LONGBLOB)")
	ask(t, db, "INSERT INTO saved VALUES (?)", state)
	wantText(t, ask(t, db, "SELECT state FROM saved"), string(state))
	wantText(t, ranking(t, ask(t, db, "SELECT summary_result(summary_merge(state)) FROM saved")), exact)

	for _, c := range []struct {
		want, query string
		args        []any
	}{
		{"topk", "SELECT topk(url, 0) FROM requests", nil},
		{"topk", "SELECT topk(url, ?) FROM requests", []any{0}},
		{"weight", "SELECT topk(url, 3, ip) FROM requests GROUP BY status", nil},
		{"summary_result", "SELECT summary_result(?)", []any{state[:len(state)-1]}},
	} {
		_, err := db.Exec(c.query, c.args...)
		wantError(t, err, c.want)
	}
	wantText(t, ask(t, db, "SELECT count(*) FROM requests"), "2000")
}

// Each takes minutes: one as a serial plan over a join, one in the partitions' own goroutines.
var slowQueries = map[string]string{
	"join":       "SELECT topk(concat(a.url, b.url, c.url), 3) FROM requests a, requests b, requests c",
	"partitions": "SELECT topk(md5(repeat(url, 1000000)), 3) FROM requests",
}

// queryGoroutines returns the stacks that are running a query, or were started by one.
func queryGoroutines() string {
	stacks := make([]byte, 1<<20)
	var busy []string
	for stack := range strings.SplitSeq(string(stacks[:runtime.Stack(stacks, true)]), "\n\n") {
		for _, mark := range []string{"go-mysql-server/server.(*Handler)", "/sql/rowexec", "freqsql/gms", "errgroup"} {
			if strings.Contains(stack, mark) {
				busy = append(busy, stack)
				break
			}
		}
	}
	return strings.Join(busy, "\n\n")
}

func TestStoppedQueriesLeaveNothingRunning(t *testing.T) {
	for name, query := range slowQueries {
		for _, how := range []string{"KILL QUERY", "drop"} {
			t.Run(name+"/"+how, func(t *testing.T) {
				address := start(t, "", requests)
				watcher, client := connect(t, "root", address), connect(t, "root", address)
				id := ask(t, client, "SELECT connection_id()")
				command := func() string {
					return ask(t, watcher, "SELECT command FROM information_schema.processlist WHERE id = "+id)
				}
				// The driver closes its socket when a context ends.
				ctx, drop := context.WithCancel(t.Context())
				defer drop()
				failed := make(chan error, 1)
				go func() {
					_, err := client.ExecContext(ctx, query)
					failed <- err
				}()
				eventually(t, func() string {
					if command() != "Query" || !strings.Contains(queryGoroutines(), "freqsql/gms") {
						return "the query is not running"
					}
					return ""
				})

				want := ""
				if how == "drop" {
					drop()
				} else {
					ask(t, watcher, "KILL QUERY "+id)
					want = "Sleep"
				}
				eventually(t, func() string {
					if got := command(); got != want {
						return "the process list shows " + got
					}
					return ""
				})
				wantError(t, <-failed, "canceled")
				eventually(t, queryGoroutines)
				if how != "drop" {
					wantText(t, ask(t, client, "SELECT connection_id()"), id)
				}
			})
		}
	}
}
