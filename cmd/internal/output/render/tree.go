package render

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/udf"
)

// A treeNode is a row of a ranking, and the lines that join it to the prefix above.
type treeNode struct {
	row    int
	branch string
}

// prefixTree puts each row of a hhh_prefix result under the longest listed prefix that covers it.
// Siblings keep their order, as do the rows of any other result.
func prefixTree(rows []udf.Row) []treeNode {
	children := make(map[int][]int)
	for row, parent := range Parents(rows) {
		children[parent] = append(children[parent], row)
	}
	nodes := make([]treeNode, 0, len(rows))
	var addChildren func(parent int, indent string)
	addChildren = func(parent int, indent string) {
		for i, row := range children[parent] {
			branch, below := "├ ", "│ "
			switch {
			case parent == NoParent:
				branch, below = "", ""
			case i == len(children[parent])-1:
				branch, below = "└ ", "  "
			}
			nodes = append(nodes, treeNode{row, indent + branch})
			addChildren(row, indent+below)
		}
	}
	addChildren(NoParent, "")
	return nodes
}

// NoParent is the parent of a row that no listed prefix covers.
const NoParent = -1

// A treeKey begins with the key of every prefix that covers its row.
type treeKey struct {
	text     string
	isPrefix bool
	row      int
}

// Parents returns, for each row of a hhh_prefix result, the index of the longest listed prefix that covers it.
func Parents(rows []udf.Row) []int {
	parents := slices.Repeat([]int{NoParent}, len(rows))
	keys := treeKeys(rows)
	// In this order a prefix comes just before all that it covers.
	slices.SortStableFunc(keys, func(a, b treeKey) int {
		switch {
		case a.text != b.text || a.isPrefix == b.isPrefix:
			return cmp.Compare(a.text, b.text)
		case a.isPrefix:
			return -1
		}
		return 1
	})
	var open []treeKey
	for _, key := range keys {
		for len(open) > 0 && !strings.HasPrefix(key.text, open[len(open)-1].text) {
			open = open[:len(open)-1]
		}
		if len(open) > 0 {
			parents[key.row] = open[len(open)-1].row
		}
		if key.isPrefix {
			open = append(open, key)
		}
	}
	return parents
}

// treeKeys tells the hierarchy from how the items are written, since a result does not name it.
func treeKeys(rows []udf.Row) []treeKey {
	if slices.ContainsFunc(rows, func(r udf.Row) bool { return r.IsTuple || r.Residual.Kind() == core.KindNull }) {
		return nil
	}
	if keys, ok := addressKeys(rows); ok {
		return keys
	}
	// A value may itself hold a star. Unlike a prefix with listed descendants, it has all its weight as its residual.
	coversRows := func(r udf.Row) bool { return r.Residual.Real() != r.High.Float() }
	isDomains := slices.ContainsFunc(rows, func(r udf.Row) bool {
		return coversRows(r) && strings.HasPrefix(r.Item.Text(), "*") && !strings.HasSuffix(r.Item.Text(), "*")
	})
	keys := make([]treeKey, len(rows))
	for i, row := range rows {
		text := []byte(row.Item.Text())
		if isDomains {
			slices.Reverse(text)
		}
		stem, hasStar := strings.CutSuffix(string(text), "*")
		keys[i] = treeKey{text: string(text), row: i}
		if hasStar && coversRows(row) {
			keys[i] = treeKey{text: stem, isPrefix: true, row: i}
		}
	}
	return keys
}

// addressKeys spells out each prefix's family and bits, if every item is a prefix of addresses.
func addressKeys(rows []udf.Row) ([]treeKey, bool) {
	keys := make([]treeKey, len(rows))
	for i, row := range rows {
		prefix, err := netip.ParsePrefix(row.Item.Text())
		if err != nil {
			return nil, false
		}
		var bits []byte
		for _, b := range prefix.Addr().AsSlice() {
			bits = fmt.Appendf(bits, "%08b", b)
		}
		keys[i] = treeKey{text: fmt.Sprintf("%d:%s", len(bits), bits[:prefix.Bits()]), isPrefix: true, row: i}
	}
	return keys, true
}
