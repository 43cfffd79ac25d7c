package cell

import "github.com/freqsql/freqsql/cmd/internal/files/input"

// A Format reads one source during one scan. Workers take turns to cut its next block, and then parse
// their blocks side by side. So Open and Cut may change the Format, and Parse may not.
//
// One worker cuts and parses a block, with the same workspace and batch, so the block never leaves
// one core's cache. A Format that is also an [io.Closer] is closed once its last block has been cut.
type Format interface {
	// Open reads the source's header, if it has one, into the batch, and cuts the first block.
	Open(r *Request, w *Workspace, to *Batch) (input.Block, error)
	// Cut returns the next block. It is not called after one that has an end.
	Cut(w *Workspace, to *Batch) input.Block
	// Parse adds a block's rows to the batch, with a cell for every slot, and what is wrong with them.
	Parse(w *Workspace, b input.Block, to *Batch)
}

// A LineFormat cuts each block with [Request.CutLines], which lets workers read a file side by side.
// It may be given a block with no lines.
type LineFormat interface {
	Format
	CutsLines()
}

// A Request is all that a Format is told about a source and a scan. None of its fields changes.
//
// A slot is a field that the scan takes, and has a column in each batch.
type Request struct {
	Source  *input.Source
	Options *input.Options
	// Text is nil for a binary format. Only Open and Cut may read from it.
	Text *input.BlockReader

	SlotNames  []string       // folded
	SlotOfKey  map[string]int // for every key of JSON that is known, with NoPosition if it is not taken
	BlockBytes int
	// FirstBlockOnly is for guessing types. Nothing more is then read, and so nothing more awaited from a pipe.
	FirstBlockOnly bool
	Restrictions   []Restriction
	// Meter is for a binary format to report to. Text is metered as it is read.
	Meter input.Meter
}

// CutLines reads the next block of whole lines into the workspace's buffer.
// A format whose Cut reads in no other way, and calls this once, is a [LineFormat].
func (r *Request) CutLines(w *Workspace) (b input.Block) {
	if w.Part != nil {
		b, w.Buffer = w.Part.Cut()
		return b
	}
	b = r.Text.Next(w.Buffer, r.BlockBytes)
	w.Buffer = b.Text
	return b
}

// A Workspace is the memory that one worker reuses from block to block, whatever their source.
type Workspace struct {
	Buffer  []byte      // for the text of a block
	Part    *input.Part // nil, or what the worker has fetched for the block that it is to cut
	parsers []any
}

// ParserOf returns the worker's own value of a type, which starts as the zero value.
func ParserOf[T any](w *Workspace) *T {
	for _, parser := range w.parsers {
		if found, ok := parser.(*T); ok {
			return found
		}
	}
	parser := new(T)
	w.parsers = append(w.parsers, parser)
	return parser
}

// A Layout is how one source holds its table. It is decided once, from the source's start.
type Layout struct {
	NewFormat func() Format // for each scan
	Separator byte          // of CSV, or 0
	Notes     Notes
	// IsPlainLines says that the source is not in this format after all, and each line is one value.
	IsPlainLines bool
}
