package decay_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/decay"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

const epoch = 1_709_287_200 // 2024-03-01 10:00:00

type row struct {
	item    core.Item
	seconds int64
	weight  float64
}

func succeed(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	succeed(err)
	return value
}

func mixedItem(key int64) core.Item {
	switch key % 5 {
	case 0:
		return core.Real(float64(key) + 0.5)
	case 1:
		return core.Text(fmt.Sprint("/", key))
	case 2:
		return core.Text(fmt.Sprint("/longer/than/sixteen/bytes/", key))
	case 3:
		return core.Blob(fmt.Append(nil, key))
	}
	return core.Int(key)
}

// stream spreads synthetic rows evenly over some seconds. Its favourites change halfway.
func stream(seed uint64, length int, skew float64, seconds int64, item func(int64) core.Item) []row {
	rows := make([]row, length)
	for i, key := range synthetic.Zipf(seed, length, 2000, skew) {
		rows[i] = row{item(key + int64(2*i/length)), epoch + int64(i)*seconds/int64(length), float64(i%7) / 2}
	}
	return rows
}

func shuffled(rows []row) []row {
	rows = slices.Clone(rows)
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	return rows
}

func add(s *decay.Summary, rows []row, batch int) *decay.Summary {
	for run := range slices.Chunk(rows, batch) {
		var items, times, weights core.Column
		for _, r := range run {
			items.Append(r.item)
			times.Append(core.Int(r.seconds))
			weights.Append(core.Real(r.weight))
		}
		succeed(s.AddColumn(&items, &times, &weights))
	}
	return s
}

func summarize(config decay.Config, rows []row) *decay.Summary {
	return add(must(decay.New(config)), rows, 1500)
}

func stored(s *decay.Summary) *decay.Summary { return must(decay.Decode(must(s.MarshalBinary()))) }

func spell(s *decay.Summary) string {
	r := s.Read()
	at := r.Time().Format(time.RFC3339Nano)
	lines := []string{
		fmt.Sprintf("rows %d, skipped %d, total %v, error %v at %s",
			s.Rows(), s.Skipped(), r.Total(), r.MaxError(), at),
	}
	for _, e := range must(s.Answer()) {
		lines = append(lines, fmt.Sprintf("%s [%v, %v] %v %v", e.Item.Quoted(), e.Low, e.High, e.Rate, e.Certain))
	}
	return strings.Join(lines, "\n")
}

// checkPromises compares a summary with the exact decayed sums of its rows.
func checkPromises(t *testing.T, s *decay.Summary, rows []row) {
	t.Helper()
	const slack = 1 + 2e-11
	config, r := s.Config(), s.Read()
	exact, total := map[core.Item]float64{}, 0.0
	for _, row := range rows {
		count := row.weight * math.Exp(float64(row.seconds-r.Time().Unix())/config.Tau)
		exact[row.item] += count
		total += count
	}
	if r.Total() > total*slack || r.Total()*slack < total || r.MaxError() > total/float64(config.Capacity/2) {
		t.Fatalf("total %v and error %v for a true total of %v", r.Total(), r.MaxError(), total)
	}
	for item, count := range exact {
		b := r.Estimate(item)
		low, high := b.Low.Float(), b.High.Float()
		if !(low <= count*slack && count <= high*slack && high <= (low+r.MaxError())*slack+decay.Negligible) {
			t.Fatalf("%v counts %v, but has the bounds %v and the summary the error %v", item, count, b, r.MaxError())
		}
	}
	top := r.Top(config.K)
	for _, e := range top {
		if e.Bounds != r.Estimate(e.Item) {
			t.Fatalf("%v is listed with %v and estimated at %v", e.Item, e.Bounds, r.Estimate(e.Item))
		}
		delete(exact, e.Item)
	}
	for item, count := range exact {
		for _, e := range top {
			if e.Certain && count > e.Low.Float()*slack {
				t.Fatalf("%v is certain, but %v counts %v", e, item, count)
			}
		}
	}
}
