package topk_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
)

// The cache of frequent texts and the queue of Add start only after some thousands of rows.
const longStream = 80_000

func addThroughQueue(s *topk.Summary, rows []row) {
	for _, r := range rows {
		succeed(s.Add(r.item))
	}
}

func TestLongStreamsGiveTheStateOfCountingRowByRow(t *testing.T) {
	t.Parallel()
	padded := func(mostPadding int64) func(int64) core.Item {
		return func(key int64) core.Item {
			return core.Text(strings.Repeat("/", int(key%mostPadding)) + strconv.FormatInt(key, 10))
		}
	}
	// The same bytes, as text and then as BLOBs, are other items.
	textThenBlobs := zipfRows(3, longStream, 500, 1.3, padded(40), one)
	for i, r := range textThenBlobs[longStream/2:] {
		textThenBlobs[longStream/2+i].item = core.Blob([]byte(r.item.Text()))
	}
	drifting := slices.Concat(zipfRows(4, longStream/2, 20_000, 1.3, padded(20), one),
		zipfRows(5, longStream/2, 20_000, 1.3, padded(100), one))
	for name, rows := range map[string][]row{
		"up to 32 bytes":  zipfRows(1, longStream, 20_000, 1.2, padded(22), one),
		"up to 310 bytes": zipfRows(2, longStream, 20_000, 1.2, padded(300), one),
		"text then BLOBs": textThenBlobs,
		"drifting":        drifting,
		"integers":        zipfRows(6, longStream, 20_000, 1, core.Int, one),
		"mixed":           zipfRows(7, longStream, 20_000, 1, mixedItem, one),
	} {
		for _, capacity := range []int{50, 1100} {
			s := must(topk.New(topk.Config{K: 10, Capacity: capacity}))
			addSingly(s, rows)
			want := stateOf(s)
			for method, add := range []func(*topk.Summary, []row){addRows, addThroughQueue} {
				s.Reset()
				for batch := range slices.Chunk(rows, 9000) {
					s.Top(3)
					add(s, batch)
				}
				if s.Rows() != s.Clone().Rows() || !bytes.Equal(stateOf(s), want) {
					t.Errorf("%s, capacity %d, method %d: the state differs", name, capacity, method)
				}
			}
		}
	}
}

func TestPositiveWeightsGiveTheStateOfCountingRowByRow(t *testing.T) {
	t.Parallel()
	sizes := func(r *rand.Rand) core.Number { return core.Integer(r.Int64N(2000)) }
	for _, item := range []func(int64) core.Item{core.Int, textItem} {
		rows := zipfRows(8, 20_000, 20_000, 1, item, sizes)
		singly := must(topk.New(topk.Config{K: 10, Capacity: 300}))
		batched := must(topk.New(topk.Config{K: 10, Capacity: 300}))
		addSingly(singly, rows)
		addRows(batched, rows)
		if !bytes.Equal(stateOf(singly), stateOf(batched)) {
			t.Error("the state differs")
		}
	}
}

func TestTheRowThatOverflowsIsTheOneRefused(t *testing.T) {
	t.Parallel()
	const room = 7000
	s := must(topk.New(topk.Config{K: 1}))
	succeed(s.AddWeight(core.Int(1), core.Integer(math.MaxInt64-room)))
	added := 0
	for added <= room && s.Add(core.Int(2)) == nil {
		added++
	}
	if added != room || s.Estimate(core.Int(2)).Count != core.Integer(room) {
		t.Errorf("%d rows were accepted and %v counted; want %d", added, s.Estimate(core.Int(2)).Count, room)
	}
}
