package formula

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
	"github.com/freqsql/freqsql/internal/groupby"
)

const (
	// A memo starts afresh at either size.
	memoEntries = 128 << 10
	memoBytes   = 12 << 20
	// One that filled with few repeats then rests for so many rows, since looking them up would only cost time.
	memoRestRows = 16 * memoEntries
)

// A memo evaluates a costly node once for each distinct combination of the columns that it names.
type memo struct {
	inner   node
	columns []int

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
	if m.inputs.Len() >= memoEntries || len(m.inputs.Keys().Bytes)+len(m.results.Bytes) >= memoBytes {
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
	if m.rowsSeen < m.inputs.Len()*5/4 {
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
