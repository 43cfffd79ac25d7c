package files

import (
	"slices"
	"unsafe"

	"github.com/freqsql/freqsql/core"
)

// An origin is what a file's format says about the type of a cell.
type origin uint8

const (
	absent     origin = iota
	untyped           // a field of CSV: NULL if empty, and perhaps a number or a date
	jsonNumber        // never text, unless a number type would lose digits
	jsonString        // never a number, but perhaps a date
	verbatim          // always text
)

type cell struct {
	text   string
	origin origin
}

// A cellColumn is the cells of one field in a batch, copied out of their block.
type cellColumn struct {
	text    []byte
	spans   []uint64 // offset<<32|length, as in a core.Column
	origins []origin

	declared Type // by a schema, in the first batch of a source
	binary   binaryNumbers

	outline outline
	values  core.Column
}

func (c *cellColumn) add(text string, from origin) {
	c.spans = append(c.spans, uint64(len(c.text))<<32|uint64(len(text)))
	c.origins = append(c.origins, from)
	c.text = append(c.text, text...)
}

// addFields appends the same field of each of several rows.
func (c *cellColumn) addFields(rows *indexedRows, count, position int) {
	// Copying a fixed number of bytes needs no branch on the field's length, which is hard to predict.
	const copyBytes = 64
	first := len(c.spans)
	c.spans = slices.Grow(c.spans, count)[:first+count]
	c.origins = slices.Grow(c.origins, count)[:first+count]
	spans, origins, text := c.spans[first:], c.origins[first:], c.text
	block := unsafe.Slice(unsafe.StringData(rows.text), len(rows.text))
	ends, width := rows.ends, rows.width
	isBare := position < width-1 && !rows.padded // unless it is quoted
	for row := range spans {
		field := row*width + position
		start, end := rows.startOf(field), int(ends[field])
		if !isBare || block[start] == '"' {
			start, end = rows.span(row, position)
		}
		used := len(text)
		spans[row] = uint64(used)<<32 | uint64(end-start)
		origins[row] = untyped
		if end-start <= copyBytes && start+copyBytes <= len(block) && used+copyBytes <= cap(text) {
			bytes := [copyBytes]byte(block[start:])
			*(*[copyBytes]byte)(text[used : used+copyBytes]) = bytes
			text = text[:used+end-start]
		} else {
			text = append(text, block[start:end]...)
		}
	}
	c.text = text
}

// at returns a cell whose text is good until the batch is reused.
func (c *cellColumn) at(row int) cell {
	span := c.spans[row]
	return cell{asString(c.text[span>>32:][:uint32(span)]), c.origins[row]}
}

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
	misfit     error  // the first cell that is not of its column's type

	isASCII bool // known to be, which spares looking

	isEmptySource bool

	isReady bool
	isLast  bool
	bytes   int // as charged to the scan's limit on reading ahead
}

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
