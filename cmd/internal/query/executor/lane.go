package executor

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
	"github.com/freqsql/freqsql/internal/groupby"
)

// A lane counts some of the groups or, without GROUP BY, some of the aggregates. Groups are numbered from 0 in each.
type lane struct {
	pass   *pass
	number int

	index   groupby.Index
	tallies []tally     // by aggregate; nil for those of another lane
	kept    []valueList // for each of the job's kept columns
	// keptGroups is the number of groups that have kept a row.
	keptGroups int
	decider    *extremes

	// sketch takes the place of all that, once there are too many groups to count them exactly.
	sketch *sketch

	numbers, filtered []int32
	numbersOfKeys     []int32
	rowKeys           core.Column
}

// A tally is one aggregate for all the groups of a lane.
type tally interface {
	// add counts at least one row, given the group of each. There are so many groups by now.
	add(groups int, numbers []int32, in *input) error
	// finish follows the last row.
	finish(groups int) error
	result(group int) (core.Item, error)
	memoryBytes() int
}

func newLane(p *pass, number int) *lane {
	l := &lane{pass: p, number: number, tallies: make([]tally, len(p.Aggregates)), kept: make([]valueList, len(p.Kept))}
	for i, a := range p.Aggregates {
		isShared := !p.isGrouped() && p.laneOf[i] == everyLane
		if !p.isGrouped() && !isShared && p.laneOf[i] != number {
			continue
		}
		switch {
		case p.calls[i] != nil:
			l.tallies[i] = &summaries{call: p.calls[i], isGrouped: p.isGrouped(), budget: p.Budget}
		case a.Name == "count":
			l.tallies[i] = new(counts)
		case isSum(a.Name):
			l.tallies[i] = &sums{function: a.Name}
		default:
			best := &extremes{isMax: a.Name == "max"}
			l.tallies[i] = best
			if p.Decider != nil && p.Decider.Equal(a) {
				l.decider = best
			}
		}
		if a.Distinct != nil {
			d := &distinct{tally: l.tallies[i], isGrouped: p.isGrouped()}
			if isShared {
				d.lanes, d.lane = p.laneCount, number
			}
			l.tallies[i] = d
		}
	}
	return l
}

func (l *lane) groups() int {
	if !l.pass.isGrouped() {
		return 1
	}
	return l.index.Len()
}

func (l *lane) count(made *product) error {
	p := &made.parts[l.number%len(made.parts)]
	switch {
	case len(p.rows) == 0:
		return nil
	case l.sketch != nil:
		return l.sketch.add(l.keysOfRows(p), p.weights)
	case l.pass.isGrouped():
		l.findGroups(p)
	default:
		l.numbers = resized(l.numbers, len(p.rows)) // all 0
	}
	for i, t := range l.tallies {
		in := &p.inputs[i]
		if t == nil || len(in.places) == 0 {
			continue
		}
		if p.weights != nil {
			t.(*counts).addWeighted(l.groups(), l.numbers, p.weights)
			continue
		}
		if err := t.add(l.groups(), l.numbersAt(in.places), in); err != nil {
			return err
		}
	}
	l.keepRows(made.columns, p.rows)
	return nil
}

func (l *lane) numbersAt(places []int32) []int32 {
	if len(places) == len(l.numbers) {
		return l.numbers
	}
	l.filtered = resized(l.filtered, len(places))
	for i, place := range places {
		l.filtered[i] = l.numbers[place]
	}
	return l.filtered
}

// keepRows keeps the first row of each new group, and then each row that the decider has chosen.
func (l *lane) keepRows(columns []core.Column, rows []int32) {
	for place := 0; l.keptGroups < l.groups(); place++ {
		if int(l.numbers[place]) == l.keptGroups {
			l.keepRow(l.keptGroups, columns, rows[place])
			l.keptGroups++
		}
	}
	if l.decider != nil {
		for _, chosen := range l.decider.chosen {
			l.keepRow(int(chosen.group), columns, rows[chosen.place])
		}
	}
}

func (l *lane) keepRow(group int, columns []core.Column, row int32) {
	for i, column := range l.pass.Kept {
		if !l.pass.isKey[i] {
			l.kept[i].set(group, &columns[column], int(row))
		}
	}
}

// keptValues returns, by group, the values of one of the job's kept columns.
func (l *lane) keptValues(i int) *core.Column {
	if l.pass.isKey[i] {
		return l.index.Keys()
	}
	return &l.kept[i].values
}

func (l *lane) finish() error {
	if l.sketch != nil {
		return nil
	}
	for i := range l.kept {
		if !l.pass.isKey[i] {
			l.kept[i].grow(l.groups()) // without GROUP BY, there is a group even if there are no rows
		}
	}
	for _, t := range l.tallies {
		if t == nil {
			continue
		}
		if err := t.finish(l.groups()); err != nil {
			return err
		}
	}
	return nil
}

func (l *lane) memoryBytes() int {
	bytes := l.index.MemoryBytes()
	for i := range l.kept {
		bytes += l.kept[i].memoryBytes()
	}
	for _, t := range l.tallies {
		if t != nil {
			bytes += t.memoryBytes()
		}
	}
	return bytes
}

// A valueList has a value for each group, which can be replaced.
type valueList struct {
	values core.Column
	places []uint64 // for each value, the offset<<32|length of the bytes that it may use
}

// grow adds NULLs.
func (v *valueList) grow(groups int) {
	if groups > len(v.places) {
		v.values.Kinds = resized(v.values.Kinds, groups)
		v.values.Words = resized(v.values.Words, groups)
		v.places = resized(v.places, groups)
	}
}

func (v *valueList) set(group int, from *core.Column, row int) {
	v.grow(group + 1)
	kind, word := from.Kinds[row], from.Words[row]
	if kind >= core.KindDecimal {
		text := from.BytesAt(row)
		if room := int(uint32(v.places[group])); len(text) > room {
			room = max(len(text), 2*room) // so that values which keep growing leave little behind
			v.places[group] = uint64(len(v.values.Bytes))<<32 | uint64(room)
			v.values.Bytes = resized(v.values.Bytes, len(v.values.Bytes)+room)
		}
		offset := v.places[group] >> 32
		copy(v.values.Bytes[offset:], text)
		word = offset<<32 | uint64(len(text))
	}
	v.values.Kinds[group], v.values.Words[group] = kind, word
}

func (v *valueList) memoryBytes() int { return columnar.MemoryBytes(&v.values) + 8*cap(v.places) }
