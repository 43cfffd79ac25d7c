package decay_test

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/decay"
)

func TestBoundsHoldInAnyOrderAndAfterMerges(t *testing.T) {
	t.Parallel()
	const threeYears = 3 * 365 * 86400
	configs := []decay.Config{
		{}, {Capacity: 32, Width: 128}, {Capacity: 32, Width: 128, Serial: true},
		{Capacity: 10, Width: 1, Depth: 1}, {Capacity: 10, Width: 500, Depth: 4, Serial: true},
	}
	for seed, seconds := range []int64{0, 100, 20_000, threeYears} {
		for _, config := range configs {
			config.K, config.Tau = 5, 10
			rows := stream(uint64(seed), 6000, 0.7+0.2*float64(seed), seconds, mixedItem)
			reversed := slices.Clone(rows)
			slices.Reverse(reversed)
			orders := map[string][]row{"forward": rows, "reversed": reversed, "shuffled": shuffled(rows)}
			for name, rows := range orders {
				title := fmt.Sprint(seconds, "s/", config.Capacity, "/", config.Width, "/", config.Serial, "/", name)
				t.Run(title, func(t *testing.T) {
					checkPromises(t, stored(summarize(config, rows)), rows)
					for _, size := range []int{9, 1300} {
						merged := must(decay.New(config))
						for part := range slices.Chunk(rows[:5000], size) {
							succeed(merged.Merge(stored(summarize(config, part))))
						}
						checkPromises(t, stored(merged), rows[:5000])
						checkPromises(t, stored(add(merged, rows[5000:], 100)), rows)
						succeed(merged.Merge(merged))
						checkPromises(t, merged, slices.Concat(rows, rows))
					}
				})
			}
		}
	}
}

func TestCountsAreExactWhileTheSetFits(t *testing.T) {
	t.Parallel()
	rows := stream(1, 3000, 1, 500, mixedItem)
	forward := summarize(decay.Config{K: 50, Tau: 60}, rows)
	mixed := summarize(decay.Config{K: 50, Tau: 60}, shuffled(rows))
	for i, e := range forward.Top(50) {
		other := mixed.Top(50)[i]
		difference := math.Abs(other.Count.Float()/e.Count.Float() - 1)
		if e.Low != e.High || !e.Certain || other.Item != e.Item || difference > 2e-11 {
			t.Errorf("in order %v, shuffled %v", e, other)
		}
	}
}

func TestStagesNarrowTheBounds(t *testing.T) {
	t.Parallel()
	rows := stream(2, 20_000, 0.8, 100, core.Int)
	for _, serial := range []bool{false, true} {
		meanHigh := func(width int) (sum float64) {
			s := summarize(decay.Config{K: 5, Tau: 50, Capacity: 64, Width: width, Serial: serial}, rows)
			for absent := range int64(1000) {
				sum += s.Estimate(core.Int(-absent)).High.Float() / 1000
			}
			return sum
		}
		if wide, narrow := meanHigh(4096), meanHigh(1); wide > narrow/10 {
			t.Errorf("serial %v: absent items have a high of %v with wide stages and %v with narrow ones",
				serial, wide, narrow)
		}
	}
}

func TestMinRateMissesNothing(t *testing.T) {
	t.Parallel()
	rows := stream(3, 30_000, 1, 300, core.Int)
	exact := summarize(decay.Config{K: 1000, Tau: 100}, rows).Read()
	small := summarize(decay.Config{K: 50, Tau: 100, Capacity: 100, Width: 256}, rows).Read()
	for _, minRate := range []float64{10, 2, 0.7} {
		listed := must(small.Above(minRate, 50))
		want := must(exact.Above(minRate, 50))
		for _, e := range want {
			if !slices.ContainsFunc(listed, func(l decay.Entry) bool { return l.Item == e.Item }) {
				t.Errorf("min_rate %v misses %v", minRate, e)
			}
		}
		if len(want) == 0 || len(listed) > 2*len(want) {
			t.Errorf("min_rate %v lists %d items for %d", minRate, len(listed), len(want))
		}
	}
	if _, err := small.Above(0.001, 50); !errors.Is(err, core.ErrImprecise) {
		t.Errorf("a min_rate under the threshold gives %v", err)
	}
	if cut := must(small.Above(0.001, 2)); len(cut) != 2 {
		t.Errorf("two sure items are listed as %v", cut)
	}
}

func TestFadingPastTheRangeOfAFloat(t *testing.T) {
	t.Parallel()
	rows := []row{{core.Int(1), epoch, 1}, {core.Int(1), epoch + 256, decay.MaxWeight}}
	s := summarize(decay.Config{K: 1, Tau: 1}, rows)
	late := must(s.ReadAt(time.Unix(epoch+256+550, 0))).Top(1)
	if want := 1e100 * math.Exp(-550); len(late) != 1 || math.Abs(late[0].Count.Float()/want-1) > 1e-11 {
		t.Errorf("got %v, want %v", late, want)
	}
	never := must(s.ReadAt(time.Unix(2*epoch, 0)))
	b := never.Estimate(core.Int(1))
	if len(never.Top(1)) != 0 || b.Low.Float() != 0 || b.High.Float() != decay.Negligible {
		t.Errorf("a faded item has the bounds %v", b)
	}
}

func TestStateDoesNotDependOnBatches(t *testing.T) {
	t.Parallel()
	spelled := func(key int64) core.Item { // 1.0 is 1 with a spelling
		if key%3 == 0 {
			return core.Real(float64(key))
		}
		return mixedItem(key)
	}
	for _, serial := range []bool{false, true} {
		config := decay.Config{K: 5, Tau: 3, Capacity: 64, Width: 64, Serial: serial}
		rows := stream(4, 20_000, 0.6, 2000, spelled)
		for i := 0; i < 5000; i += 13 {
			rows[i].item = core.Item{}
		}
		single := must(decay.New(config))
		for _, r := range rows {
			succeed(single.AddWeight(r.item, time.Unix(r.seconds, 0), r.weight))
		}
		reused := summarize(config, shuffled(rows))
		reused.Reset()
		half := summarize(config, rows[:9000])
		for name, s := range map[string]*decay.Summary{
			"batches of 17": add(must(decay.New(config)), rows, 17),
			"one batch":     add(must(decay.New(config)), rows, len(rows)),
			"reset":         add(reused, rows, 999),
			"cloned":        add(half.Clone(), rows[9000:], 999),
			"stored":        add(stored(half), rows[9000:], 999),
		} {
			if !bytes.Equal(must(s.MarshalBinary()), must(single.MarshalBinary())) {
				t.Errorf("serial %v, %s:\n%s\nwant\n%s", serial, name, spell(s), spell(single))
			}
		}
	}
}

func TestBoundsOnSampleData(t *testing.T) {
	t.Parallel()
	type sample struct {
		files      string
		item, time int
	}
	samples := []sample{{"../../testdata/requests.csv", 2, 0}}
	if folder := os.Getenv("FREQSQL_DATA"); folder != "" {
		samples = append(samples, sample{filepath.Join(folder, "retail", "*.csv"), 1, 4})
	}
	for _, sample := range samples {
		config := decay.Config{K: 10, Tau: 7 * 86400}
		var rows []row
		merged := must(decay.New(config))
		for _, path := range must(filepath.Glob(sample.files)) {
			first := len(rows)
			for _, record := range must(csv.NewReader(bytes.NewReader(must(os.ReadFile(path)))).ReadAll())[1:] {
				r := row{item: core.Text(record[sample.item]), weight: 1}
				if when, err := time.Parse(time.DateTime, record[sample.time]); err == nil {
					r.seconds = when.Unix()
				} else {
					must(fmt.Sscan(record[sample.time], &r.seconds))
				}
				rows = append(rows, r)
			}
			succeed(merged.Merge(stored(summarize(config, rows[first:]))))
		}
		if len(rows) == 0 {
			t.Fatalf("no rows in %s", sample.files)
		}
		whole := summarize(config, rows)
		t.Log(spell(whole), "\n", spell(merged))
		checkPromises(t, whole, rows)
		checkPromises(t, merged, rows)
		config.Capacity = 40
		checkPromises(t, summarize(config, rows), rows)
	}
}
