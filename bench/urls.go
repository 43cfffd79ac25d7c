package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/freqsql/freqsql/accel"
	"github.com/freqsql/freqsql/bench/internal/report"
)

const shortestURL, longestURL = 45, 110

var onlyURLs = flag.Bool("urls", false,
	"let the section peers time only the URLs of mixed length, against ClickHouse, on each vector path")

// urlCells has URLs whose length varies from row to row, so that the CPU cannot predict a branch on it.
func urlCells() (cells []*cell) {
	kind := fmt.Sprintf("URLs of %d to %d bytes", shortestURL, longestURL)
	for _, skew := range skews {
		cells = append(cells, &cell{kind: kind, skew: skew, keys: zipf(skew)[:scaled(longRows)], isURL: true})
	}
	return cells
}

// appendMixedURL spells a key as a host, a path of words, and the key's digits. The key alone decides the length.
func appendMixedURL(dst []byte, key int64) []byte {
	hosts := [...]string{"https://shop.example.org/", "https://www.example.com/", "http://cdn.example.net/"}
	words := [...]string{"catalog/", "outdoor/", "tents-and-shelters/", "reviews/", "2026/", "en/", "search/", "img/"}
	var random rand.PCG
	random.Seed(uint64(key), 0)
	end := len(dst) + shortestURL + int(random.Uint64()%(longestURL-shortestURL+1))
	dst = append(dst, hosts[random.Uint64()%uint64(len(hosts))]...)
	for len(dst) < end {
		dst = append(dst, words[random.Uint64()%uint64(len(words))]...)
	}
	// A leading 1 keeps the zeros, and is then overwritten.
	slash := end - keyDigits - 1
	dst = strconv.AppendInt(dst[:slash], 1e10+key, 10)
	dst[slash] = '/'
	return dst
}

// benchURLs is the section peers cut down to the URLs and the faster peer.
func benchURLs() {
	folder := report.Must(os.MkdirTemp("", "freqsql-peers"))
	defer func() { report.Check(os.RemoveAll(folder)) }()
	file := filepath.Join(folder, "column.csv")
	clickHouse := dialects[0].start()
	defer clickHouse.stop()

	report.Header("column", "path", "`AddColumn`, ns a row", "`AddStrings`", "over `AddColumn`",
		"ClickHouse", "over `AddColumn`", "over `AddStrings`")
	for _, c := range urlCells() {
		c.writeCSV(file)
		clickHouse.fill(file, c)
		raceURLs(c, clickHouse)
	}
}

// raceURLs needs the cell loaded into the peer.
func raceURLs(c *cell, peer *engine) {
	paths := accel.Paths()
	if len(paths) > 1 {
		paths = paths[1:] // the vector paths
	}
	addColumn, addStrings := c.feed().job(defaultConfig), c.stringFeed().job(defaultConfig)
	jobs := []func() time.Duration{peer.timed(peer.top, "t"), peer.timed(peer.top, "blank")}
	for _, path := range paths {
		jobs = append(jobs, timedOn(path, addColumn), timedOn(path, addStrings))
	}
	best := fastest(topRounds, jobs...)
	peerTime := c.perRow(best[0] - best[1])
	for i, ours := range slices.Collect(slices.Chunk(best[2:], 2)) {
		columnTime, stringsTime := c.perRow(ours[0]), c.perRow(ours[1])
		report.Row("%v | %v | %.2f | %.2f | %.2f | %.2f | %.2f | %.2f", c, paths[i], columnTime, stringsTime,
			stringsTime/columnTime, peerTime, peerTime/columnTime, peerTime/stringsTime)
	}
}

func timedOn(path accel.Path, job func()) func() time.Duration {
	return func() time.Duration {
		before := accel.Active()
		defer func() { report.Check(accel.Use(before)) }()
		report.Check(accel.Use(path))
		return timed(job)()
	}
}
