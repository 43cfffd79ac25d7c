package formula

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
	"github.com/freqsql/freqsql/internal/groupby"
)

// A memoSize suits a memo to the cost of what it saves.
type memoSize struct {
	entries int // at which it starts afresh
	// If it filled with fewer rows than this, it then rests, since looking rows up would only cost time.
	rowsToPayOff int
}

var (
	largeMemo = memoSize{entries: 128 << 10, rowsToPayOff: 160 << 10}
	// A smallMemo stays in the processor's cache, so it is faster than even a cheap form where values are few.
	smallMemo = memoSize{entries: 2 << 10, rowsToPayOff: 32 << 10}
)

const (
	memoBytes    = 12 << 20 // at which any memo starts afresh
	memoRestRows = 2 << 20
)

// A memo evaluates a costly node once for each distinct combination of the columns that it names.
type memo struct {
	inner   node
	columns []int
	size    memoSize

	inputs groupby.Index
	// results are by the input's number. Earlier batches share their bytes, so those are never overwritten.
	results  core.Column
	rowsSeen int // since it started afresh
	restRows int

	joined  core.Column
	hashes  []uint32
	numbers []int32
}

func (m *memo) evaluate(b *Batch, rows []int32) *core.Column {
	if m.inputs.Len() >= m.size.entries || len(m.inputs.Keys().Bytes)+len(m.results.Bytes) >= memoBytes {
		m.startAfresh()
	}
	if m.restRows > 0 {
		m.restRows -= len(rows)
		return m.inner.evaluate(b, rows)
	}
	m.rowsSeen += len(rows)
	keys := m.keysOf(b, rows)
	m.hashes = groupby.Hash(m.hashes, keys)
	m.numbers = m.inputs.Find(m.numbers, keys, m.hashes)
	if known := m.results.Len(); known < m.inputs.Len() {
		fresh := b.Scratch.List(m.inputs.Len() - known)[:0]
		for i, number := range m.numbers {
			if int(number) == known+len(fresh) {
				fresh = append(fresh, rows[i])
			}
		}
		columnar.Append(&m.results, m.inner.evaluate(b, fresh))
	}
	values := b.Scratch.Column(len(rows))
	columnar.Gather(values, &m.results, m.numbers)
	return values
}

func (m *memo) startAfresh() {
	if m.rowsSeen*m.size.entries < m.inputs.Len()*m.size.rowsToPayOff {
		m.restRows = memoRestRows
	}
	m.inputs.Reset()
	m.results.Bytes = make([]byte, 0, len(m.results.Bytes))
	m.results.Reset()
	m.rowsSeen = 0
}

func (m *memo) keysOf(b *Batch, rows []int32) *core.Column {
	if len(m.columns) == 1 {
		return b.Scratch.Gather(&b.Columns[m.columns[0]], rows)
	}
	parts := make([]*core.Column, len(m.columns))
	for i, column := range m.columns {
		parts[i] = b.Scratch.Gather(&b.Columns[column], rows)
	}
	groupby.JoinKeys(&m.joined, parts)
	return &m.joined
}
