package files

import (
	"slices"
)

// A newKey is a key of JSON that the table did not have when the scan began.
type newKey struct {
	key  string
	line int
}

// A batch is one parsed block: its rows, and the findings that update the table.
type batch struct {
	source  *source
	lines   []int        // of each row
	columns []cellColumn // by slot

	header     *header // in the first batch of a source that has one
	newKeys    []newKey
	likeHeader []int // the rows that repeat the header
	notes      notes
	remarks    []remark
	unfit      unfitTally
	firstFault string // of the first bad row that was left out
	err        error  // what is wrong after the last row

	isASCII bool // known to be, which spares looking
}

// reset empties the batch for a block of a source, and keeps its buffers.
func (b *batch) reset(s *source, slots int) {
	columns := b.columns
	if columns == nil {
		columns = make([]cellColumn, slots)
	}
	*b = batch{source: s, lines: b.lines, columns: columns, newKeys: b.newKeys[:0], likeHeader: b.likeHeader}
	b.dropRows()
}

// dropRows undoes the parsing of a block.
func (b *batch) dropRows() {
	b.lines, b.likeHeader, b.err = b.lines[:0], b.likeHeader[:0], nil
	b.remarks, b.firstFault = nil, ""
	for i := range b.columns {
		c := &b.columns[i]
		c.text, c.spans, c.origins = c.text[:0], c.spans[:0], c.origins[:0]
		c.declared, c.binary = Text, binaryNumbers{}
	}
}

func (b *batch) dropLastRow() {
	last := len(b.lines) - 1
	b.lines = b.lines[:last]
	if n := len(b.likeHeader); n > 0 && b.likeHeader[n-1] == last {
		b.likeHeader = b.likeHeader[:n-1]
	}
	for i := range b.columns {
		c := &b.columns[i]
		c.spans, c.origins = c.spans[:last], c.origins[:last]
	}
}

// stopAt records why a block has no more rows, unless it has simply ended.
func (b *batch) stopAt(line int, err error) {
	if !isEnd(err) {
		b.err = place{b.source, line}.fault(err)
	}
}

func (b *batch) place(row int) place { return place{b.source, b.lines[row]} }

// size is about the memory that the batch holds on to.
func (b *batch) size() int {
	const overhead = 1 << 10
	size := overhead + 8*cap(b.lines) + 24*cap(b.remarks)
	for i := range b.columns {
		c := &b.columns[i]
		size += cap(c.text) + 9*cap(c.spans) + 9*cap(c.values.Words)
	}
	for _, k := range b.newKeys {
		size += len(k.key)
	}
	return size
}

func (b *batch) addRemark(kind remarkKind, line int) {
	b.remarks = append(b.remarks, remark{kind, line, line})
}

// dropRemarksFrom is for lines that are left to the next batch, which will remark on them again.
func (b *batch) dropRemarksFrom(line int) {
	b.remarks = slices.DeleteFunc(b.remarks, func(r remark) bool { return r.line >= line })
}
