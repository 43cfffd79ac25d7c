package main

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/freqsql/freqsql/bench/internal/command"
	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/pgsink"
)

func benchWeb() {
	folder := report.Must(os.MkdirTemp("", "freqsql-bench"))
	defer func() { report.Check(os.RemoveAll(folder)) }()
	freqsql := report.Must(command.Build(folder))
	s := startServer()
	defer s.close()
	s.exec(insertRequests(10_000))
	s.addTopURLs()
	s.exec("CREATE TABLE sales (product text); ALTER TABLE sales REPLICA IDENTITY FULL")
	s.exec("INSERT INTO sales SELECT 'product ' || i FROM generate_series(1, 1000) i")
	report.Check(s.client.Add(ctx, pgsink.Definition{Name: "products", Table: "sales", Call: "topk(product, 1000)"}))
	defer s.startSink().stop()
	dsn := s.dsn + "&application_name=" + webApplication
	web := report.Must(freqsql.Start("pg", "web", "--listen", "127.0.0.1:0", "--dsn", dsn))
	defer func() { report.Check(web.Stop()) }()
	origin := "http://" + report.Must(web.Address())

	report.Header("viewers", "database connections", "commits timed", "commit to viewer, median ms",
		"99th percentile", "longest")
	for _, viewers := range []int{1, 100} {
		s.measureDelivery(origin, viewers)
	}
	s.measureFrames(origin)
	s.checkLive()
}

const webApplication = "bench_web"

// measureDelivery times each commit, at each viewer of a top 100, from before its INSERT is sent
// until the viewer has read and parsed a ranking that counts it.
func (s *server) measureDelivery(origin string, count int) {
	// The timed item is new, and heavy enough to be listed from the start.
	const head = 1000
	item := fmt.Sprint("/timed/", count)
	report.Must(s.conn.Exec(ctx, "INSERT INTO requests (url) SELECT $1 FROM generate_series(1, $2::int)", item, head))
	watching, stop := context.WithCancel(ctx)
	var readers sync.WaitGroup
	viewers := make([]viewer, count)
	for i := range viewers {
		readers.Go(func() { viewers[i].watch(watching, origin+"/api/stream?summary=top_urls", item) })
	}
	awaitCount := func(want int) {
		for i := range viewers {
			await("a viewer to get the last row", func() bool { return viewers[i].count.Load() == int64(want) })
		}
	}
	awaitCount(head)

	var sent []time.Time
	connections := 0
	for end := time.Now().Add(scaled(12 * time.Second)); time.Now().Before(end); {
		sent = append(sent, time.Now())
		report.Must(s.conn.Exec(ctx, "INSERT INTO requests (url) VALUES ($1)", item))
		open := value[int](s.conn,
			"SELECT count(*)::int FROM pg_stat_activity WHERE application_name = $1", webApplication)
		connections = max(connections, open)
		time.Sleep(rand.N(20 * time.Millisecond)) // out of step with the sink's stores and the server's reads
	}
	awaitCount(head + len(sent))
	stop()
	readers.Wait()

	var waits []time.Duration
	for v := range viewers {
		for i, start := range sent {
			waits = append(waits, viewers[v].seen[head+i].Sub(start))
		}
	}
	slices.Sort(waits)
	report.Row("%d | %d | %d | %d | %d | %d", count, connections, len(sent), waits[len(waits)/2].Milliseconds(),
		waits[len(waits)*99/100].Milliseconds(), waits[len(waits)-1].Milliseconds())
}

// A viewer follows one item's count on a connection of its own.
type viewer struct {
	seen  []time.Time  // when the count first reached 1, 2 and so on
	count atomic.Int64 // len(seen), for other goroutines
}

func (v *viewer) watch(watching context.Context, url, item string) {
	response, err := http.DefaultClient.Do(report.Must(http.NewRequestWithContext(watching, http.MethodGet, url, nil)))
	report.Check(err)
	defer response.Body.Close()
	lines := bufio.NewScanner(response.Body)
	lines.Buffer(nil, 10*megabyte)
	event := ""
	for lines.Scan() && watching.Err() == nil {
		field, text, _ := strings.Cut(lines.Text(), ": ")
		if field == "event" {
			event = text
		} else if field == "data" && event == "results" {
			v.record(text, item)
		}
	}
	if watching.Err() == nil {
		report.Check(fmt.Errorf("%s answered %s and ended early: %w",
			url, response.Status, cmp.Or(lines.Err(), io.EOF)))
	}
}

func (v *viewer) record(data, item string) {
	var results struct {
		Rows []struct {
			Item  string
			Count int
		}
	}
	report.Check(json.Unmarshal([]byte(data), &results))
	now := time.Now()
	for _, row := range results.Rows {
		for row.Item == item && len(v.seen) < row.Count {
			v.seen = append(v.seen, now)
		}
	}
	v.count.Store(int64(len(v.seen)))
}
