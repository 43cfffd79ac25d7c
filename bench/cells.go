package main

import (
	"bufio"
	"encoding/binary"
	"encoding/csv"
	"encoding/hex"
	"flag"
	"fmt"
	"iter"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

const (
	blockRows   = 1 << 14
	longRows    = 3_000_000
	keyDigits   = 10 // of a key, which is under 2^32
	shortPrefix = "/item/"
)

var (
	scale = flag.Float64("scale", 1,
		"multiply the sizes in kernels, peers, baseline, merge and flatness by this `share`, to try them out")
	skews   = []float64{0, 0.8, 1.1, 1.5, 2}
	streams = map[float64][]int64{}
)

func scaled(n int) int { return max(1, int(float64(n)**scale)) }

// zipf returns 10M rows over 5M keys, which the sections share.
func zipf(skew float64) []int64 {
	if streams[skew] == nil {
		streams[skew] = synthetic.Zipf(1, scaled(10_000_000), scaled(keys), skew)
	}
	return streams[skew]
}

// A cell is one column to count. Every item stands for an integer key, so that
// the true counts are found once for all the spellings of a stream.
type cell struct {
	kind   string
	skew   float64
	keys   []int64
	prefix string   // if set, an item is this text and then its key
	length int      // if set, an item has so many bytes: the prefix and ten digits, or else hexadecimal digits
	codes  []string // if set, an item is the text at its key
	isURL  bool     // if set, an item is a URL that ends in ten digits
}

func integerCell(skew float64) *cell { return &cell{kind: "integer", skew: skew, keys: zipf(skew)} }

func textCell(skew float64) *cell {
	return &cell{kind: "text", skew: skew, keys: zipf(skew), prefix: shortPrefix}
}

func shortCells() (cells []*cell) {
	for _, skew := range skews {
		cells = append(cells, integerCell(skew), textCell(skew))
	}
	return cells
}

// longCells has text that does not fit a key, as URLs, user agents and UUIDs do not. They have fewer rows
// than the short cells, since there are more of them and each peer must load them.
func longCells() (cells []*cell) {
	const sharedText = "https://shop.example.org/catalog/2026/winter/outdoor/camping/tents-and-shelters/accessories/" +
		"reviews/sorted-by-date/item/"
	rows := scaled(longRows)
	for _, skew := range []float64{0.8, 1.1, 1.5} {
		for _, length := range []int{24, 36, 53, 120} {
			keys := zipf(skew)[:rows]
			cells = append(cells,
				&cell{kind: fmt.Sprintf("%d bytes", length), skew: skew, keys: keys, length: length},
				&cell{
					kind: fmt.Sprintf("%d bytes, shared prefix", length), skew: skew, keys: keys, length: length,
					prefix: sharedText[:length-keyDigits],
				})
		}
	}
	cells = append(cells, urlCells()...)
	return append(cells, repeatedColumn("URLs of requests.csv", "../testdata/requests.csv", "url", rows))
}

// extraCells returns real data if there is any. It stays out of the means, which must not depend on that.
func extraCells() []*cell {
	folder := os.Getenv("FREQSQL_DATA")
	if folder == "" {
		return nil
	}
	return []*cell{
		repeatedColumn("stock codes", filepath.Join(folder, "retail", "*.csv"), "StockCode", scaled(10_000_000)),
	}
}

// repeatedColumn repeats a column of some CSV files up to about so many rows, so that a query's fixed cost
// weighs little.
func repeatedColumn(kind, pattern, name string, rows int) *cell {
	c, keyOf := &cell{kind: kind}, map[string]int64{}
	for _, path := range report.Must(filepath.Glob(pattern)) {
		records := report.Must(csv.NewReader(strings.NewReader(string(report.Must(os.ReadFile(path))))).ReadAll())
		if len(records) == 0 || !slices.Contains(records[0], name) {
			log.Fatalf("bench: %s has no column called %s", path, name)
		}
		column := slices.Index(records[0], name)
		for _, record := range records[1:] {
			code := record[column]
			if _, seen := keyOf[code]; !seen {
				keyOf[code] = int64(len(c.codes))
				c.codes = append(c.codes, code)
			}
			c.keys = append(c.keys, keyOf[code])
		}
	}
	if len(c.keys) == 0 {
		log.Fatalf("bench: no CSV rows in %s: start in the folder bench, "+
			"and point FREQSQL_DATA at the folder above the retail data, or unset it", pattern)
	}
	c.keys = slices.Repeat(c.keys, max(1, rows/len(c.keys)))
	return c
}

func (c *cell) isInteger() bool { return c.prefix == "" && c.length == 0 && c.codes == nil && !c.isURL }

func (c *cell) String() string {
	if c.codes != nil {
		return c.kind
	}
	return c.kind + ", Zipf " + strconv.FormatFloat(c.skew, 'g', -1, 64)
}

func (c *cell) appendItem(dst []byte, key int64) []byte {
	if c.codes != nil {
		return append(dst, c.codes[key]...)
	}
	if c.isURL {
		return appendMixedURL(dst, key)
	}
	if c.length == 0 {
		return strconv.AppendInt(append(dst, c.prefix...), key, 10)
	}
	start := len(dst)
	if c.prefix != "" {
		// A leading 1 keeps the zeros, and is then overwritten.
		dst = strconv.AppendInt(append(dst, c.prefix[:len(c.prefix)-1]...), 1e10+key, 10)
		dst[start+len(c.prefix)-1] = c.prefix[len(c.prefix)-1]
		return dst
	}
	var bytes [4]byte
	for word := uint32(key); len(dst)-start < c.length; word = word*2654435761 + 1 {
		binary.BigEndian.PutUint32(bytes[:], word)
		dst = hex.AppendEncode(dst, bytes[:])
	}
	return dst[:start+c.length]
}

func (c *cell) keyOf(item string) int64 {
	if c.codes != nil {
		return int64(slices.Index(c.codes, item))
	}
	if c.isURL {
		return report.Must(strconv.ParseInt(item[len(item)-keyDigits:], 10, 64))
	}
	if c.length > 0 && c.prefix == "" {
		return report.Must(strconv.ParseInt(item[:8], 16, 64))
	}
	return report.Must(strconv.ParseInt(strings.TrimPrefix(item, c.prefix), 10, 64))
}

// spell replaces the rows of a column with the text of some keys.
func (c *cell) spell(column *core.Column, keys []int64) {
	column.Reset()
	for _, key := range keys {
		from := len(column.Bytes)
		column.Bytes = c.appendItem(column.Bytes, key)
		column.Kinds = append(column.Kinds, core.KindText)
		column.Words = append(column.Words, uint64(from)<<32|uint64(len(column.Bytes)-from))
	}
}

// blocks yields the text of the cell, in a column that it reuses.
func (c *cell) blocks() iter.Seq[*core.Column] {
	return func(yield func(*core.Column) bool) {
		var column core.Column
		for block := range slices.Chunk(c.keys, blockRows) {
			c.spell(&column, block)
			if !yield(&column) {
				return
			}
		}
	}
}

// A feed adds a whole column, which is already in memory, to a summary.
type feed func(*topk.Summary)

// feed uses AddInts or, for text, AddColumn with blocks laid out as an engine's are.
func (c *cell) feed() feed {
	if c.isInteger() {
		return func(s *topk.Summary) { report.Check(s.AddInts(c.keys)) }
	}
	var columns []*core.Column
	for b := range c.blocks() {
		clone := &core.Column{Kinds: slices.Clone(b.Kinds), Words: slices.Clone(b.Words), Bytes: slices.Clone(b.Bytes)}
		columns = append(columns, clone)
	}
	return func(s *topk.Summary) {
		for _, column := range columns {
			report.Check(s.AddColumn(column, nil))
		}
	}
}

func (c *cell) stringFeed() feed {
	texts := c.strings()
	return func(s *topk.Summary) { report.Check(s.AddStrings(texts)) }
}

func (c *cell) strings() []string {
	texts := make([]string, 0, len(c.keys))
	for block := range c.blocks() {
		rest := string(block.Bytes)
		for row := range block.Len() {
			length := len(block.BytesAt(row))
			texts, rest = append(texts, rest[:length]), rest[length:]
		}
	}
	return texts
}

func (f feed) summarize(config topk.Config) *topk.Summary {
	s := report.Must(topk.New(config))
	f(s)
	return s
}

// job does all that a query does: it makes a summary, fills it and ranks it.
func (f feed) job(config topk.Config) func() {
	return func() { f.summarize(config).Top(config.K) }
}

func (c *cell) writeCSV(path string) {
	file := report.Must(os.Create(path))
	out := bufio.NewWriterSize(file, 1<<20)
	var line []byte
	for _, key := range c.keys {
		line = append(c.appendItem(line[:0], key), '\n')
		report.Must(out.Write(line))
	}
	report.Check(out.Flush())
	report.Check(file.Close())
}
