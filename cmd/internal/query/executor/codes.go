package executor

import (
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/query/formula"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
)

// dealOutByCodes is dealOut. Where the keys name only columns with codes, it evaluates, hashes and deals out
// one sample of each combination of codes, and the other rows follow their samples.
func (w *worker) dealOutByCodes(made *product, rows []int32) error {
	samples, sampleOf, ok := w.sampler.Sample(&w.batch, w.pass.keyColumns, rows)
	if !ok || len(samples) > len(rows)/2 {
		return w.dealOut(made, rows)
	}
	if err := w.dealOut(made, samples); err != nil {
		return err
	}
	if w.pass.onlyCountsRows() {
		made.weighSamples(samples, sampleOf)
		return nil
	}
	for lane := range made.parts {
		made.parts[lane].widen(&made.scratch, rows, samples, sampleOf)
	}
	return nil
}

func (j *Job) onlyCountsRows() bool {
	return !slices.ContainsFunc(j.Aggregates, func(a Aggregate) bool { return !a.Equal(Aggregate{Name: "count"}) })
}

// weighSamples gives parts of the samples the number of rows that each stands for.
func (p *product) weighSamples(samples, sampleOf []int32) {
	// Neighbouring rows often have one sample. With two counters for it, neither addition waits for the other.
	even, odd := p.scratch.List(len(samples)), p.scratch.List(len(samples))
	clear(even)
	clear(odd)
	for ; len(sampleOf) >= 2; sampleOf = sampleOf[2:] {
		even[sampleOf[0]]++
		odd[sampleOf[1]]++
	}
	for _, sample := range sampleOf {
		even[sample]++
	}
	for lane := range p.parts {
		rows := p.parts[lane].rows
		weights, sample := p.scratch.Column(len(rows)), 0
		for i, row := range rows {
			for samples[sample] != row {
				sample++
			}
			weights.Kinds[i], weights.Words[i] = core.KindInt, uint64(even[sample]+odd[sample])
		}
		p.parts[lane].weights = weights
	}
}

// addWeighted is add for count(*), where each row stands for so many.
func (c *counts) addWeighted(groups int, numbers []int32, weights *core.Column) {
	c.rows = resized(c.rows, groups)
	for row, number := range numbers {
		c.rows[number] += int64(weights.Words[row])
	}
}

// widen turns a part of the samples into that of all the rows which they stand for.
func (p *part) widen(scratch *formula.Scratch, rows, samples, sampleOf []int32) {
	if len(p.rows) == 0 {
		return
	}
	if len(p.rows) == len(samples) {
		p.rows, p.keyOf = rows, sampleOf
		return
	}
	const notInPart = -1
	keyOfSample, keys := scratch.List(len(samples)), 0
	for i, row := range samples {
		keyOfSample[i] = notInPart
		if keys < len(p.rows) && p.rows[keys] == row {
			keyOfSample[i] = int32(keys)
			keys++
		}
	}
	taken, keyOf := scratch.List(len(rows)), scratch.List(len(rows))
	found := pickKeyed(taken, keyOf, rows, sampleOf, keyOfSample)
	p.rows, p.keyOf = taken[:found], keyOf[:found]
}

// pickKeyed lists the rows whose samples have a key, and their keys. Apart, its loop stays in registers.
//
//go:noinline
func pickKeyed(taken, keyOf, rows, sampleOf, keyOfSample []int32) (found int) {
	rows, keyOf = rows[:len(sampleOf)], keyOf[:len(taken)]
	for place, sample := range sampleOf {
		key := keyOfSample[sample]
		taken[found], keyOf[found] = rows[place], key
		found += int(^uint32(key) >> 31) // 1 unless it is negative, with no branch to mispredict
	}
	return found
}

// findGroups sets the number of the group of each of a part's rows.
func (l *lane) findGroups(p *part) {
	if len(p.keyOf) == 0 {
		l.numbers = l.index.Find(l.numbers, p.keys, p.hashes)
		return
	}
	l.numbersOfKeys = l.index.Find(l.numbersOfKeys, p.keys, p.hashes)
	l.numbers = resized(l.numbers, len(p.keyOf))
	numbers, ofKeys := l.numbers[:len(p.keyOf)], l.numbersOfKeys
	for i, key := range p.keyOf {
		numbers[i] = ofKeys[key]
	}
}

// keysOfRows returns the key of each of a part's rows.
func (l *lane) keysOfRows(p *part) *core.Column {
	if len(p.keyOf) == 0 {
		return p.keys
	}
	columnar.Gather(&l.rowKeys, p.keys, p.keyOf)
	return &l.rowKeys
}
