package executor

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
	"github.com/freqsql/freqsql/internal/groupby"
)

// distinct gives an aggregate of one argument only the first row of each group that has a value.
type distinct struct {
	tally
	isGrouped bool
	seen      groupby.Index
	// lanes is 0 unless all the lanes share out the values, of which this is then the one with a number.
	lanes, lane int

	groups, joined, own, firsts core.Column
	hashes                      []uint32
	found, places, firstNumbers []int32
}

func (d *distinct) add(groups int, numbers []int32, in *input) error {
	keys, values, hashes := in.distinct, &in.args[0], in.hashes
	switch {
	case d.isGrouped:
		keys = d.withGroups(numbers, keys)
		d.hashes = groupby.Hash(d.hashes, keys)
		hashes = d.hashes
	case d.lanes > 0:
		d.takeOwn(in)
		keys, values, hashes = &d.own, &d.own, d.hashes
	}
	known := d.seen.Len()
	d.found = d.seen.Find(d.found, keys, hashes)
	d.places, d.firstNumbers = d.places[:0], d.firstNumbers[:0]
	for place, number := range d.found {
		if int(number) == known+len(d.places) {
			d.places = append(d.places, int32(place))
			d.firstNumbers = append(d.firstNumbers, numbers[place])
		}
	}
	if len(d.places) == 0 {
		return nil
	}
	columnar.Gather(&d.firsts, values, d.places)
	return d.tally.add(groups, d.firstNumbers, &input{args: []core.Column{d.firsts}})
}

// takeOwn sets own and hashes to this lane's share of the values.
func (d *distinct) takeOwn(in *input) {
	places, hashes, kept := resized(d.places, len(in.hashes)), resized(d.hashes, len(in.hashes)), 0
	for place, hash := range in.hashes {
		places[kept], hashes[kept] = int32(place), hash
		if laneOfHash(hash, d.lanes) == d.lane {
			kept++
		}
	}
	d.places, d.hashes = places[:kept], hashes[:kept]
	columnar.Gather(&d.own, in.distinct, d.places)
}

func (d *distinct) withGroups(numbers []int32, values *core.Column) *core.Column {
	columnar.Resize(&d.groups, len(numbers))
	for row, number := range numbers {
		d.groups.Kinds[row], d.groups.Words[row] = core.KindInt, uint64(number)
	}
	groupby.JoinKeys(&d.joined, []*core.Column{&d.groups, values})
	return &d.joined
}

func (d *distinct) memoryBytes() int { return d.seen.MemoryBytes() + d.tally.memoryBytes() }
