package files

import "bytes"

// A csvFormat cuts blocks at line ends, without regard to quotes, so a row may go on in the next block.
//
// A block nearly always starts with a row, so it is parsed on that assumption, side by side with the
// one before. If that one then leaves a remainder, the two are joined and parsed again.
type csvFormat struct {
	file      csvFile
	remainder <-chan remainder // of the last block that was cut
}

// A remainder is the lines at the end of a block that belong to a row which goes on in the next.
type remainder struct {
	block
	parsedBytes int // how long it was when it was last found to be unfinished
}

// A csvWorker is a parser, with the links between its block and those before and after.
type csvWorker struct {
	parser delimitedParser
	before <-chan remainder // nil for a source's first block
	after  chan<- remainder
}

func (f *csvFormat) Open(r *request, w *workspace, to *batch) (block, error) {
	f.file.request = r
	first := f.Cut(w, to)
	rows, err := parserOf[csvWorker](w).parser.readHeader(&f.file, first, to)
	to.header = f.file.header
	return rows, err
}

func (f *csvFormat) Cut(w *workspace, _ *batch) block {
	own, after := parserOf[csvWorker](w), make(chan remainder, 1)
	own.before, own.after = f.remainder, after
	f.remainder = after
	return f.file.cutLines(w)
}

func (f *csvFormat) Parse(w *workspace, b block, to *batch) {
	own := parserOf[csvWorker](w)
	own.after <- own.parse(&f.file, b, to)
}

// parse fills a batch, and returns what it leaves to the next block.
func (w *csvWorker) parse(f *csvFile, b block, to *batch) remainder {
	unfinished := w.parser.parse(f, b, to)
	if w.before == nil {
		return remainderOf(b, unfinished)
	}
	left := <-w.before
	if len(left.text) == 0 {
		return remainderOf(b, unfinished)
	}
	to.dropRows()
	to.notes = nil
	b = joinBlocks(left.block, b)
	// Parsing a row of many blocks again with each of them would take quadratic time.
	if b.end == nil && len(b.text) < min(2*left.parsedBytes, maxRecordBytes) {
		return remainder{b, left.parsedBytes}
	}
	return remainderOf(b, w.parser.parse(f, b, to))
}

func remainderOf(b block, unfinished rowStart) remainder {
	rest := b.from(unfinished)
	rest.text = bytes.Clone(rest.text)
	return remainder{rest, len(rest.text)}
}
