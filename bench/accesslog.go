package main

import (
	"strconv"
	"time"

	"github.com/freqsql/freqsql/bench/internal/report"
)

var accessLog = logFormat{appendRow: appendAccessRequest}

func appendAccessRequest(dst []byte, r *request) []byte {
	dst = append(append(dst, r.ip...), " - - ["...)
	dst = report.Must(time.Parse(time.RFC3339, string(r.time))).AppendFormat(dst, "02/Jan/2006:15:04:05 -0700")
	dst = append(append(dst, `] "`...), r.method...)
	dst = append(append(dst, ' '), r.url...)
	dst = strconv.AppendInt(append(dst, ` HTTP/1.1" `...), r.status, 10)
	dst = strconv.AppendInt(append(dst, ' '), r.bytes, 10)
	dst = append(append(dst, ` "-" "`...), r.agent...)
	return append(dst, "\"\n"...)
}
