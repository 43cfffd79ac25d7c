package countmin_test

import (
	"bytes"
	"encoding/csv"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/countmin"
)

var (
	defaultFCM       = countmin.Config{}
	defaultAugmented = countmin.Config{Method: countmin.Augmented}
)

// retailRows returns the quantity of each product at each price, with the returns that follow a sale.
func retailRows(folder string) (rows []row) {
	net := map[core.Item]int64{}
	for _, path := range must(filepath.Glob(filepath.Join(folder, "retail", "*.csv"))) {
		for _, record := range must(csv.NewReader(bytes.NewReader(must(os.ReadFile(path)))).ReadAll())[1:] {
			item, quantity := core.Text(record[1]+","+record[5]), must(strconv.ParseInt(record[3], 10, 64))
			if net[item]+quantity >= 0 {
				net[item] += quantity
				rows = append(rows, row{item, core.Integer(quantity)})
			}
		}
	}
	return rows
}

func TestAugmentedHasAFifthOfTheErrorOfFCM(t *testing.T) {
	t.Parallel()
	streams := map[string][]row{
		"Zipf 0.8": zipfRows(1, 50_000, 50_000, 0.8, one),
		"Zipf 1.1": zipfRows(1, 60_000, 100_000, 1.1, one),
		"Zipf 1.5": zipfRows(1, 450_000, 1_000_000, 1.5, one),
		"deletes":  withReturns(zipfRows(1, 60_000, 100_000, 1.1, several)),
	}
	if folder := os.Getenv("FREQSQL_DATA"); folder != "" {
		streams["retail"] = retailRows(folder)
	}
	for name, rows := range streams {
		truth := truthOf(rows)
		fcm := meanError(t, summarize(defaultFCM, rows), truth)
		augmented := meanError(t, summarize(defaultAugmented, rows), truth)
		t.Logf("%s: FCM errs by %.2f and augmented by %.2f", name, fcm, augmented)
		if fcm == 0 || augmented > fcm/5 {
			t.Errorf("%s: want a fifth of FCM's error at most", name)
		}
	}
}

func TestAugmentedCountsTheHeaviestExactly(t *testing.T) {
	t.Parallel()
	rows := zipfRows(1, 100_000, 100_000, 1.1, one)
	s := must(countmin.Decode(stateOf(summarize(defaultAugmented, rows))))
	for item, count := range truthOf(rows) {
		if got := s.Estimate(item).Float(); count > 100 && got != count {
			t.Errorf("%s is estimated at %v; want %v", item.Quoted(), got, count)
		}
	}
}

func TestAugmentedTakesExtremeWeights(t *testing.T) {
	t.Parallel()
	for _, weight := range []core.Number{
		core.Integer(math.MaxInt32),
		core.Integer(1<<55 - 1),
		core.Float(math.SmallestNonzeroFloat64),
		core.Float(0x1p900),
	} {
		var rows []row
		for i := range int64(200) {
			rows = append(rows, row{core.Int(i), weight})
		}
		meanError(t, must(countmin.Decode(stateOf(summarize(augmented(5, 2), rows)))), truthOf(rows))
	}
}

func TestTheTwoDefaultsMerge(t *testing.T) {
	t.Parallel()
	for seed := range uint64(24) {
		r := rand.New(rand.NewPCG(seed, 5))
		rows := zipfRows(seed, 20_000, 50_000, 0.5, []func(*rand.Rand) core.Number{one, quarters, large}[r.IntN(3)])
		rows = withDeletes(r, rows, []float64{0, 0, 0.0001, 0.5}[r.IntN(4)])
		cuts := []int{0, 100, 200, 10_000, len(rows)}
		whole := must(countmin.New(defaultAugmented))
		for _, i := range r.Perm(len(cuts) - 1) {
			config := []countmin.Config{defaultFCM, defaultAugmented}[r.IntN(2)]
			piece := partitioned(config, rows[cuts[i]:cuts[i+1]], []int{1, 1, 2, 4}[r.IntN(4)])
			if r.IntN(2) == 0 {
				whole, piece = piece, whole
			}
			before := stateOf(piece)
			succeed(whole.Merge(piece))
			if !bytes.Equal(stateOf(piece), before) {
				t.Fatalf("seed %d: the merge changed its argument", seed)
			}
			whole = must(countmin.Decode(stateOf(whole)))
		}
		mean := meanError(t, whole, truthOf(rows))
		if mean > whole.MaxError().Float() || whole.Rows() != int64(len(rows)) {
			t.Errorf("seed %d: %d rows of %d, with a mean error of %v against a bound of %v",
				seed, whole.Rows(), len(rows), mean, whole.MaxError())
		}
	}
}

// countedUpTo has one row for each integer from 1 to n.
func countedUpTo(n int64) (rows []row) {
	for i := range n {
		rows = append(rows, row{core.Int(i + 1), core.Integer(1)})
	}
	return rows
}

// The first release wrote released_default, as cm_state(x) of the integers from 1 to 10,000.
func TestAReleasedDefaultStateCarriesOn(t *testing.T) {
	t.Parallel()
	stored := countedUpTo(10_000)
	for _, c := range []struct {
		rows   []row
		method countmin.Method
	}{{countedUpTo(10), countmin.FCM}, {countedUpTo(7000), countmin.Augmented}} {
		for _, isReversed := range []bool{false, true} {
			s, other := must(countmin.Decode(golden("released_default"))), summarize(defaultAugmented, c.rows)
			apart := meanError(t, s, truthOf(stored)) + meanError(t, other, truthOf(c.rows))
			if isReversed {
				s, other = other, s
			}
			succeed(s.Merge(other))
			mean := meanError(t, s, truthOf(slices.Concat(stored, c.rows)))
			if s.Config().Method != c.method || mean > 1.2*apart {
				t.Errorf("%v with a mean error of %v; want %v and about %v", s.Config().Method, mean, c.method, apart)
			}
			isGolden := c.method == countmin.Augmented && !isReversed
			if isGolden && !bytes.Equal(stateOf(s), golden("augmented_inherited")) {
				t.Error("the same merge no longer gives the same state")
			}
		}
	}
	inherited := must(countmin.Decode(golden("augmented_inherited")))
	meanError(t, inherited, truthOf(slices.Concat(stored, countedUpTo(7000))))
}

func TestOnlyTheDefaultShapesMergeAcrossMethods(t *testing.T) {
	t.Parallel()
	for _, pair := range [][2]countmin.Config{
		{defaultFCM, augmented(2719, 7)}, {{Width: 100}, defaultAugmented}, {{Collation: "nocase"}, defaultAugmented},
	} {
		a, b := must(countmin.New(pair[0])), must(countmin.New(pair[1]))
		if !errors.Is(a.Merge(b), core.ErrMismatch) || !errors.Is(b.Merge(a), core.ErrMismatch) {
			t.Errorf("%+v merged", pair)
		}
	}
}
