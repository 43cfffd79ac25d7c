package topk_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/freqsql/freqsql/accel"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

// mixedTexts gives each key a length in a range, and puts its digits at a place of its own.
func mixedTexts(skew float64, shortest, longest int) (texts []string) {
	for _, key := range synthetic.Zipf(9, longStream, 20_000, skew) {
		random := rand.New(rand.NewPCG(uint64(key), 0))
		text := bytes.Repeat([]byte{'/'}, shortest+random.IntN(longest-shortest+1))
		copy(text[random.IntN(max(len(text)-3, 1)):], strconv.FormatInt(key, 36))
		texts = append(texts, string(text))
	}
	return texts
}

func refill(column *core.Column, texts []string, item func(string) core.Item) *core.Column {
	column.Reset()
	for _, text := range texts {
		column.Append(item(text))
	}
	return column
}

// checkStringsAgainstColumns counts texts after whatever prepare counts, in each way and on each path.
func checkStringsAgainstColumns(t *testing.T, texts []string, prepare func(*topk.Summary)) {
	stateAfter := func(batchRows int, add func(*topk.Summary, []string) error) []byte {
		s := must(topk.New(topk.Config{K: 10, Capacity: 1100}))
		prepare(s)
		for batch := range slices.Chunk(texts, batchRows) {
			succeed(add(s, batch))
		}
		return stateOf(s)
	}
	want := stateAfter(1, func(s *topk.Summary, batch []string) error {
		return s.AddWeight(core.Text(batch[0]), core.Integer(1))
	})
	var column core.Column // reused, so that a summary that kept any of its memory would go wrong
	addColumn := func(s *topk.Summary, batch []string) error {
		return s.AddColumn(refill(&column, batch, core.Text), nil)
	}
	for _, path := range accel.Paths() { // ends on the default
		succeed(accel.Use(path))
		for _, batchRows := range []int{333, 9000} {
			if !bytes.Equal(stateAfter(batchRows, (*topk.Summary).AddStrings), want) {
				t.Errorf("%v, batches of %d: the state of AddStrings differs", path, batchRows)
			}
			if !bytes.Equal(stateAfter(batchRows, addColumn), want) {
				t.Errorf("%v, batches of %d: the state of AddColumn differs", path, batchRows)
			}
		}
	}
}

func TestAddStringsGivesTheStateOfAddColumn(t *testing.T) {
	for _, lengths := range [][2]int{{0, 32}, {17, 64}, {45, 110}, {0, 200}} {
		for _, skew := range []float64{0.5, 1.1, 2} {
			t.Run(fmt.Sprintf("%v bytes, Zipf %v", lengths, skew), func(t *testing.T) {
				checkStringsAgainstColumns(t, mixedTexts(skew, lengths[0], lengths[1]), func(*topk.Summary) {})
			})
		}
	}
}

func TestAddStringsAfterOtherRows(t *testing.T) {
	texts := mixedTexts(1.3, 45, 110)
	blobs := refill(new(core.Column), texts, func(text string) core.Item { return core.Blob([]byte(text)) })
	for name, prepare := range map[string]func(*topk.Summary){
		"equal BLOBs":   func(s *topk.Summary) { succeed(s.AddColumn(blobs, nil)) },
		"a real weight": func(s *topk.Summary) { succeed(s.AddWeight(core.Text(texts[0]), core.Float(0.1))) },
		"a subtraction": func(s *topk.Summary) { succeed(s.AddWeight(core.Text(texts[0]), core.Integer(-3))) },
	} {
		t.Run(name, func(t *testing.T) { checkStringsAgainstColumns(t, texts, prepare) })
	}
}
