package columnar

import (
	"bytes"
	"cmp"
	"math"

	"github.com/freqsql/freqsql/core"
)

// Compare orders a row of one column and a row of another as SQLite does: NULL, then numbers by their exact value,
// then text and then BLOBs by their bytes. Neither may be a decimal.
func Compare(a *core.Column, aRow int, b *core.Column, bRow int) int {
	aKind, bKind := a.Kinds[aRow], b.Kinds[bRow]
	aWord, bWord := a.Words[aRow], b.Words[bRow]
	switch {
	case aKind == core.KindInt && bKind == core.KindReal:
		return compareToReal(int64(aWord), math.Float64frombits(bWord))
	case aKind == core.KindReal && bKind == core.KindInt:
		return -compareToReal(int64(bWord), math.Float64frombits(aWord))
	case aKind != bKind || aKind == core.KindNull:
		return cmp.Compare(aKind, bKind)
	case aKind == core.KindInt:
		return cmp.Compare(int64(aWord), int64(bWord))
	case aKind == core.KindReal:
		return cmp.Compare(math.Float64frombits(aWord), math.Float64frombits(bWord))
	}
	return bytes.Compare(a.BytesAt(aRow), b.BytesAt(bRow))
}

// compareToReal does not round the integer, which a float may not hold.
func compareToReal(n int64, x float64) int {
	switch {
	case x < math.MinInt64:
		return 1
	case x >= math.MaxInt64:
		return -1
	}
	whole := math.Trunc(x)
	return cmp.Or(cmp.Compare(n, int64(whole)), cmp.Compare(whole, x))
}
