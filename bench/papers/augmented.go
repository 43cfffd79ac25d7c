package main

import (
	"bytes"
	"encoding/csv"
	"log"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/core/countmin"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

// augmented compares the methods in the memory of the default FCM summary.
func augmented() {
	streams := append([]cmStream{cmZipf(0.8), cmZipf(1.1), cmZipf(1.5)}, retailStreams()...)
	configs := []countmin.Config{
		{Method: countmin.FCM},
		{Method: countmin.Plain, Width: 12712, Depth: 3},
		{Method: countmin.Augmented},
	}
	report.Header("data", "distinct", "`fcm`", "`cm`, 3 rows", "`augmented`", "`fcm` ÷ `augmented`",
		"KiB, `fcm`", "KiB, `augmented`", "CPU time, `augmented` ÷ `fcm`")
	for _, c := range streams {
		count := func(config countmin.Config) *countmin.Summary {
			s := report.Must(countmin.New(config))
			report.Check(s.AddInts(c.keys))
			return s
		}
		var e []float64
		var kib []int
		for _, config := range configs {
			s, size := report.HeapOf(func() *countmin.Summary { return count(config) })
			e = append(e, c.presentError(s))
			kib = append(kib, size>>10)
		}
		times := report.Race(func() { count(configs[0]) }, func() { count(configs[2]) })
		report.Row("%s | %d | %.1f | %.1f | %.2f | %.1f | %d | %d | %.2f",
			c.name, len(c.truth), e[0], e[1], e[2], e[0]/e[2], kib[0], kib[2], times[1].CPUOver(times[0]))
	}
	cmAbsentByKeys()
}

// cmAbsentByKeys shows how FCM's lead on absent items, in the paper's table, depends on the number of keys.
func cmAbsentByKeys() {
	report.Header("distinct keys", "`cm`", "`fcm`", "`cm` ÷ `fcm`")
	// So few keys would be counted exactly. One row each of some others makes the summary start its table.
	var starters []int64
	for i := range int64(cmWidth*cmDepth/4 + 1) {
		starters = append(starters, math.MinInt64+i)
	}
	for _, distinct := range []int{80, 100, 200, 1000, cmKeys} {
		keys := slices.Concat(starters, synthetic.Zipf(1, cmRows, distinct, 1.1))
		plain := cmAbsentError(cmCount(countmin.Plain, cmWidth, keys))
		fcm := cmAbsentError(cmCount(countmin.FCM, cmWidth, keys))
		report.Row("%d | %.0f | %.0f | %.1f", distinct, plain, fcm, plain/fcm)
	}
}

// retailStreams returns the keys of the Online Retail data that are too many to count exactly, if FREQSQL_DATA is set.
func retailStreams() (streams []cmStream) {
	folder := os.Getenv("FREQSQL_DATA")
	if folder == "" {
		return nil
	}
	var header []string
	var records [][]string
	for _, path := range report.Must(filepath.Glob(filepath.Join(folder, "retail", "*.csv"))) {
		if day := report.Must(csv.NewReader(bytes.NewReader(report.Must(os.ReadFile(path)))).ReadAll()); len(day) > 0 {
			header = day[0]
			records = append(records, day[1:]...)
		}
	}
	for _, key := range []struct {
		name    string
		columns []string
	}{
		{"retail: invoice", []string{"InvoiceNo"}},
		{"retail: product and price", []string{"StockCode", "UnitPrice"}},
		{"retail: product and country", []string{"StockCode", "Country"}},
		{"retail: product and customer", []string{"StockCode", "CustomerID"}},
	} {
		texts := make([]string, len(records))
		for _, name := range key.columns {
			column := slices.Index(header, name)
			if column < 0 {
				log.Fatalf("bench: no column called %s: "+
					"point FREQSQL_DATA at the folder above the retail data, or unset it", name)
			}
			for i, record := range records {
				texts[i] += record[column] + ","
			}
		}
		streams = append(streams, newCMStream(key.name, numbered(texts)))
	}
	return streams
}

// numbered gives equal texts equal numbers.
func numbered(texts []string) []int64 {
	keys, keyOf := make([]int64, len(texts)), map[string]int64{}
	for i, text := range texts {
		if _, seen := keyOf[text]; !seen {
			keyOf[text] = int64(len(keyOf))
		}
		keys[i] = keyOf[text]
	}
	return keys
}
