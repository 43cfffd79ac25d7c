package web

import (
	"net/netip"
	"regexp"
	"strconv"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/pgsink"
	"github.com/freqsql/freqsql/udf"
)

// A prefix stands out if its own weight, which no listed prefix below it covers, is surely several times that of any
// other prefix as narrow. One that is not listed has less than the summary's threshold, and usually far less.
const overListed, overUnlisted = 3, 2

// standingOut returns the place of the prefix that stands out most, or -1.
func standingOut(d pgsink.Definition, rows []udf.Row) int {
	if !isOneColumnOfPrefixes(d) || len(rows) == 0 || rows[0].Share.Real() <= 0 {
		return -1
	}
	total := rows[0].Count.Float() / rows[0].Share.Real()
	t := tree{rows: rows, parents: render.Parents(rows), total: total, threshold: phiOf(d.Call) * total}
	for _, row := range rows {
		t.depths = append(t.depths, depthOf(row.Item.Text()))
	}
	best, bestWeight := -1, 0.0
	for i, row := range rows {
		own := row.Residual.Real() - (row.High.Float() - row.Low.Float())
		if own > bestWeight && t.standsOut(i, own) {
			best, bestWeight = i, own
		}
	}
	return best
}

type tree struct {
	rows             []udf.Row
	parents, depths  []int
	total, threshold float64
}

func (t tree) standsOut(at int, own float64) bool {
	others := t.total - t.rows[at].High.Float()
	const rounding = 1e-9
	if t.depths[at] == 0 || others <= rounding*t.total || own < overUnlisted*min(others, t.threshold) {
		return false
	}
	for i, other := range t.rows {
		isPeer := t.depths[i] >= t.depths[at] && !t.covers(at, i)
		if isPeer && own < overListed*other.High.Float() {
			return false
		}
	}
	return true
}

func (t tree) covers(outer, inner int) bool {
	for inner != outer && inner != render.NoParent {
		inner = t.parents[inner]
	}
	return inner == outer
}

// depthOf is greater for a narrower prefix. It is 0 for one so wide that ordinary traffic fills it.
func depthOf(item string) int {
	prefix, err := netip.ParsePrefix(item)
	if err != nil {
		separator := "."
		if strings.Contains(item, "/") {
			separator = "/"
		}
		return len(strings.FieldsFunc(item, func(r rune) bool { return r == '*' || string(r) == separator }))
	}
	if widest := prefix.Addr().BitLen() / 8; prefix.Bits() <= max(widest, 8) {
		return 0
	}
	return 128 * prefix.Bits() / prefix.Addr().BitLen()
}

var fraction = regexp.MustCompile(`,\s*(0?\.\d+|[\d.]+[eE]-\d+)\s*[,)]`)

// phiOf takes the first argument of a call that is a fraction.
func phiOf(call string) float64 {
	match := fraction.FindStringSubmatch(call)
	if match == nil {
		return 1
	}
	phi, _ := strconv.ParseFloat(match[1], 64) // the sink has taken it as a number
	return phi
}
