package countmin

import (
	"errors"
	"slices"
	"testing"

	"github.com/freqsql/freqsql/core"
)

func TestShardsStayWithinTheMemoryLimit(t *testing.T) {
	t.Parallel()
	part, err := New(Config{Method: Plain, Width: 1 << 20, Depth: 1})
	if err != nil {
		t.Fatal(err)
	}
	const shards = 129
	if _, err := Join(slices.Repeat([]*Summary{part}, shards)...); err != nil {
		t.Errorf("empty parts gave %v", err)
	}
	// Every shard has the same table of 8 MiB, so the test itself needs little memory.
	part.shards[0].table = newTable(&part.config)
	full := &Summary{config: part.config, shards: slices.Repeat(part.shards, shards)}
	_, joinErr := Join(slices.Repeat([]*Summary{part}, shards)...)
	for name, err := range map[string]error{
		"Join":      joinErr,
		"Merge":     part.Merge(full),
		"Add":       full.Add(core.Int(1)),
		"AddInts":   full.AddInts([]int64{1}),
		"AddColumn": full.AddColumn(core.ColumnOf(core.Int(1)), nil),
	} {
		if !errors.Is(err, core.ErrLimit) {
			t.Errorf("%s gave %v", name, err)
		}
	}
}
