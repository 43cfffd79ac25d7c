package decay_test

import (
	"slices"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/decay"
)

// The sum grows large enough to keep its landmark. With the shorter tau it must also move it.
func TestManySmallStatesMergeToTheExactCounts(t *testing.T) {
	t.Parallel()
	rows := make([]row, 40_000)
	for i := range rows {
		rows[i] = row{core.Int(int64(i % 30_000)), epoch + int64(i), float64(1 + i%7)}
	}
	for _, tau := range []float64{60, 86_400} {
		config := decay.Config{K: 2000, Tau: tau}
		sum := must(decay.New(config))
		for part := range slices.Chunk(rows, 20) {
			succeed(sum.Merge(stored(summarize(config, part))))
		}
		if got := sum.Read().MaxError(); got != 0 {
			t.Errorf("tau %v: the error is %v", tau, got)
		}
		checkPromises(t, sum, rows)
		if spell(sum) != spell(stored(sum)) {
			t.Errorf("tau %v: the stored state has another answer", tau)
		}
	}
}
