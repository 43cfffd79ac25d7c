package main

import (
	"slices"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
)

// benchSingle compares Summary.Add with the batch call for the same slice.
func benchSingle() {
	report.Header("column", "`AddInts` or `AddStrings`, ns a row", "`Add`", "over the batch call")
	for _, c := range slices.Concat(shortCells(), urlCells()) {
		batch := feed(func(s *topk.Summary) { report.Check(s.AddInts(c.keys)) })
		singly := feed(func(s *topk.Summary) {
			for _, key := range c.keys {
				report.Check(s.Add(core.Int(key)))
			}
		})
		if !c.isInteger() {
			texts := c.strings()
			batch = func(s *topk.Summary) { report.Check(s.AddStrings(texts)) }
			singly = func(s *topk.Summary) {
				for _, text := range texts {
					report.Check(s.Add(core.Text(text)))
				}
			}
		}
		t := report.Race(batch.job(defaultConfig), singly.job(defaultConfig))
		report.Row("%v | %.2f | %.2f | %.2f", c, t[0].Per(len(c.keys)), t[1].Per(len(c.keys)), t[1].Over(t[0]))
	}
}
