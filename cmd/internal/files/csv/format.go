package csv

import (
	"bytes"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// A format cuts blocks at line ends, without regard to quotes, so a row may go on in the next block.
//
// A block nearly always starts with a row, so it is parsed on that assumption, side by side with the
// one before. If that one then leaves a remainder, the two are joined and parsed again.
type format struct {
	file      file
	remainder <-chan remainder // of the last block that was cut
}

// A remainder is the lines at the end of a block that belong to a row which goes on in the next.
type remainder struct {
	input.Block
	parsedBytes int // how long it was when it was last found to be unfinished
	hasQuote    bool
}

// A worker is a parser, with the links between its block and those before and after.
type worker struct {
	parser parser
	before <-chan remainder // nil for a source's first block
	after  chan<- remainder
}

func (f *format) Open(r *cell.Request, w *cell.Workspace, to *cell.Batch) (input.Block, error) {
	f.file.Request = r
	first := f.Cut(w, to)
	rows, err := cell.ParserOf[worker](w).parser.readHeader(&f.file, first, to)
	to.Header = f.file.header
	return rows, err
}

func (f *format) Cut(w *cell.Workspace, _ *cell.Batch) input.Block {
	own, after := cell.ParserOf[worker](w), make(chan remainder, 1)
	own.before, own.after = f.remainder, after
	f.remainder = after
	return f.file.CutLines(w)
}

func (*format) CutsLines() {}

func (f *format) Parse(w *cell.Workspace, b input.Block, to *cell.Batch) {
	own := cell.ParserOf[worker](w)
	own.after <- own.parse(&f.file, b, to)
}

// parse fills a batch, and returns what it leaves to the next block.
func (w *worker) parse(f *file, b input.Block, to *cell.Batch) remainder {
	unfinished := w.parser.parse(f, b, to)
	if w.before == nil {
		return remainderOf(b, unfinished)
	}
	left := <-w.before
	if len(left.Text) == 0 {
		return remainderOf(b, unfinished)
	}
	to.DropRows()
	to.Notes = nil
	isInOpenQuote := left.parsedBytes > input.BlockBytes && bytes.IndexByte(b.Text, '"') < 0 && left.hasQuote
	b = input.JoinBlocks(left.Block, b)
	// Parsing a row of many blocks again with each of them would take quadratic time.
	mayWait := b.End == nil && !f.Options.IsLive
	if mayWait && len(b.Text) < input.MaxRecordBytes && (len(b.Text) < 2*left.parsedBytes || isInOpenQuote) {
		left.Block = b
		return left
	}
	return remainderOf(b, w.parser.parse(f, b, to))
}

func remainderOf(b input.Block, unfinished input.RowStart) remainder {
	rest := b.From(unfinished)
	rest.Text = bytes.Clone(rest.Text)
	return remainder{rest, len(rest.Text), bytes.IndexByte(rest.Text, '"') >= 0}
}
