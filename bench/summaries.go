package main

import (
	"fmt"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/bench/internal/sqlitebench"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/hhh"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

func dotted(key string) string {
	return fmt.Sprintf("printf('%%d.%%d.%%d.%%d', %[1]s >> 24, %[1]s >> 16 & 255, %[1]s >> 8 & 255, %[1]s & 255)", key)
}

func benchSummaries() {
	stream := synthetic.Zipf(1, sqlRows, keys, 1.1)
	report.Header("call", "`count(x)`, ns a row", "the call", "over `count`", "in CPU time")
	measure := func(columns string, calls ...string) {
		db := openSQLite(":memory:")
		defer db.Close()
		sqlitebench.Fill(db, "t", columns, stream)
		for _, call := range calls {
			t := report.Race(sqlitebench.Drain(db, "SELECT count(x) FROM t"),
				sqlitebench.Drain(db, "SELECT "+call+" FROM t"))
			report.Row("`%s` | %.1f | %.1f | %.2f | %.2f",
				call, t[0].Per(sqlRows), t[1].Per(sqlRows), t[1].Over(t[0]), t[1].CPUOver(t[0]))
		}
	}
	measure("'/item/' || key AS x, 1700000000 + rowid / 1000 AS time", "cm_estimate(x, '/item/2654435761')",
		"decayed_freq(x, time, 100, 100)")
	// y is the key of a far row, so the two addresses are independent.
	far := fmt.Sprintf("(SELECT key AS far FROM stream AS other WHERE other.rowid = %d - stream.rowid)", sqlRows+1)
	measure(dotted("key")+" AS x, (SELECT "+dotted("far")+" FROM "+far+") AS y",
		"hhh_prefix(x, 0.01)", "hhh_prefix2(x, y, 0.01)")
	benchHierarchyAnswer(stream)
}

func benchHierarchyAnswer(stream []int64) {
	const phi = 0.001
	var x, y core.Column
	for i, key := range stream {
		x.Append(core.Int(key))
		y.Append(core.Int(stream[len(stream)-1-i]))
	}
	var s *hhh.Summary
	listed := 0
	t := report.Race(func() {
		s = report.Must(hhh.New(hhh.Config{Phi: phi, Columns: []hhh.Hierarchy{hhh.IP, hhh.IP}}))
		report.Check(s.AddColumns([]*core.Column{&x, &y}, nil))
	}, func() { listed = len(report.Must(s.HeavyHitters(phi))) })
	report.Header("`hhh_prefix2` at phi = 0.001", "counting, ms", "answering, ms")
	report.Row("%d prefixes | %d | %d", listed, t[0].Wall.Milliseconds(), t[1].Wall.Milliseconds())
}
