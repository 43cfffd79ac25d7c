package main

import (
	"bufio"
	"io"
	"math/rand/v2"
	"os"
	"strconv"
	"time"

	"github.com/klauspost/compress/gzip"

	"github.com/freqsql/freqsql/bench/internal/report"
)

const (
	logURLs          = 1_000_000
	logURLSkew       = 1.1
	logClients       = 200_000
	logRowsPerSecond = 50
)

var (
	logStart    = time.Date(2026, time.January, 5, 0, 0, 0, 0, time.UTC)
	logSections = []string{
		"/products/", "/blog/", "/api/v2/items/", "/static/img/", "/docs/guides/", "/category/", "/reviews/",
		"/help/",
	}
	logWords = []string{
		"garden", "kitchen", "winter", "leather", "wireless", "classic", "outdoor", "travel",
		"jacket", "lantern", "speaker", "notebook", "blanket", "bicycle", "camera", "teapot",
	}
	logEndings = []string{"", "/", ".html", "?page=2"}
	logAgents  = []string{
		"Mozilla/5.0 (Windows NT 10.0; Win64; x64) (KHTML, like Gecko) Chrome/131.0",
		"Mozilla/5.0 (Macintosh; Mac OS X 14_6) (KHTML, like Gecko) Safari/605.1",
		"Mozilla/5.0 (iPhone; iOS 18_1) (KHTML, like Gecko) Mobile/15E148",
		"Mozilla/5.0 (Linux; Android 15; Pixel 9) (KHTML, like Gecko) Chrome/130.0",
		"Mozilla/5.0 (X11; Linux x86_64) (KHTML, like Gecko) Firefox/133.0.3.0",
		"Mozilla/5.0 (compatible; ExampleBot/2.1, +https://example.com/bot)",
	}
)

// A request is one row of the synthetic web log. None of its text needs escaping in CSV or JSON.
type request struct {
	time, ip, url []byte
	method, agent string
	status, bytes int64
}

// A logFormat is a way to write requests in a file.
type logFormat struct {
	header    string
	appendRow func(dst []byte, r *request) []byte
}

var (
	csvLog  = logFormat{header: "time,ip,method,url,status,bytes,agent\n", appendRow: appendCSVRequest}
	jsonLog = logFormat{appendRow: appendJSONRequest}
)

// write writes the first rows of the log, which are the same in every run and format.
func (f logFormat) write(w io.Writer, rows int) {
	random := rand.New(rand.NewPCG(1, 2))
	ranks := rand.NewZipf(random, logURLSkew, 1, logURLs-1)
	buffered := bufio.NewWriterSize(w, 1<<20)
	report.Must(buffered.WriteString(f.header))
	var r request
	for row := range rows {
		if row%logRowsPerSecond == 0 {
			elapsed := time.Duration(row/logRowsPerSecond) * time.Second
			r.time = logStart.Add(elapsed).AppendFormat(r.time[:0], time.RFC3339)
		}
		client := random.Uint64N(logClients)
		r.ip = appendIP(r.ip[:0], client)
		r.agent = logAgents[client%uint64(len(logAgents))]
		r.url = appendURL(r.url[:0], ranks.Uint64())
		r.method = methodAt(random.IntN(100))
		r.status = statusAt(random.IntN(100))
		r.bytes = 200 + int64(20_000*random.ExpFloat64())
		report.Must(buffered.Write(f.appendRow(buffered.AvailableBuffer(), &r)))
	}
	report.Check(buffered.Flush())
}

// scramble spreads consecutive numbers over 32 bits.
func scramble(n uint64) uint64 { return (n + 1) * 0x9e3779b97f4a7c15 >> 32 }

func appendIP(dst []byte, client uint64) []byte {
	bits := scramble(client)
	dst = strconv.AppendUint(dst, 1+bits>>24%223, 10)
	for _, shift := range [...]int{16, 8, 0} {
		dst = append(dst, '.')
		dst = strconv.AppendUint(dst, bits>>shift&0xff, 10)
	}
	return dst
}

// appendURL spells a rank as a path of 26 to 46 bytes. Each rank has its own.
func appendURL(dst []byte, rank uint64) []byte {
	bits := int(scramble(rank) >> 1)
	dst = append(dst, logSections[bits%len(logSections)]...)
	dst = append(dst, logWords[bits>>8%len(logWords)]...)
	dst = append(dst, '-')
	dst = append(dst, logWords[bits>>14%len(logWords)]...)
	dst = append(dst, '-')
	dst = strconv.AppendUint(dst, logURLs+rank*387_419%logURLs, 10) // the factor is coprime to logURLs
	return append(dst, logEndings[bits>>20%len(logEndings)]...)
}

func methodAt(percentile int) string {
	switch {
	case percentile < 88:
		return "GET"
	case percentile < 97:
		return "POST"
	default:
		return "HEAD"
	}
}

func statusAt(percentile int) int64 {
	switch {
	case percentile < 80:
		return 200
	case percentile < 90:
		return 304
	case percentile < 96:
		return 404
	case percentile < 99:
		return 301
	default:
		return 500
	}
}

func appendCSVRequest(dst []byte, r *request) []byte {
	dst = append(dst, r.time...)
	dst = append(append(dst, ','), r.ip...)
	dst = append(append(dst, ','), r.method...)
	dst = append(append(dst, ','), r.url...)
	dst = strconv.AppendInt(append(dst, ','), r.status, 10)
	dst = strconv.AppendInt(append(dst, ','), r.bytes, 10)
	dst = append(append(dst, `,"`...), r.agent...)
	return append(dst, "\"\n"...)
}

func appendJSONRequest(dst []byte, r *request) []byte {
	dst = append(append(dst, `{"time":"`...), r.time...)
	dst = append(append(dst, `","ip":"`...), r.ip...)
	dst = append(append(dst, `","method":"`...), r.method...)
	dst = append(append(dst, `","url":"`...), r.url...)
	dst = strconv.AppendInt(append(dst, `","status":`...), r.status, 10)
	dst = strconv.AppendInt(append(dst, `,"bytes":`...), r.bytes, 10)
	dst = append(append(dst, `,"agent":"`...), r.agent...)
	return append(dst, "\"}\n"...)
}

// writeGzipped packs a file at the default level.
func writeGzipped(w io.Writer, path string) {
	file := report.Must(os.Open(path))
	packer := gzip.NewWriter(w)
	report.Must(io.Copy(packer, file))
	report.Check(packer.Close())
	report.Check(file.Close())
}
