package files

// A Format reads one source during one scan. Workers take turns to cut its next block, and then parse
// their blocks side by side. So Open and Cut may change the Format, and Parse may not.
//
// One worker cuts and parses a block, with the same workspace and batch, so the block never leaves
// one core's cache. A Format that is also an [io.Closer] is closed once its last block has been cut.
type Format interface {
	// Open reads the source's header, if it has one, into the batch, and cuts the first block.
	Open(r *request, w *workspace, to *batch) (block, error)
	// Cut returns the next block. It is not called after one that has an end.
	Cut(w *workspace, to *batch) block
	// Parse adds a block's rows to the batch, with a cell for every slot, and what is wrong with them.
	Parse(w *workspace, b block, to *batch)
}

// A request is all that a Format is told about a source and a scan. None of its fields changes.
//
// A slot is a field that the scan takes, and has a column in each batch.
type request struct {
	source  *source
	options *readOptions
	// text is nil for a binary format. Only Open and Cut may read from it.
	text *blockReader

	slotNames  []string       // folded
	slotOfKey  map[string]int // for every key of JSON that is known, with noPosition if it is not taken
	blockBytes int
	// firstBlockOnly is for guessing types. Nothing more is then read, and so nothing more awaited from a pipe.
	firstBlockOnly bool
	// meter is for a binary format to report to. Text is metered as it is read.
	meter meter
}

// cutLines reads the next block of whole lines into the workspace's buffer.
func (r *request) cutLines(w *workspace) block {
	b := r.text.next(w.buffer, r.blockBytes)
	w.buffer = b.text
	return b
}

// A workspace is the memory that one worker reuses from block to block, whatever their source.
type workspace struct {
	buffer  []byte // for the text of a block
	parsers []any
}

// parserOf returns the worker's own value of a type, which starts as the zero value.
func parserOf[T any](w *workspace) *T {
	for _, parser := range w.parsers {
		if found, ok := parser.(*T); ok {
			return found
		}
	}
	parser := new(T)
	w.parsers = append(w.parsers, parser)
	return parser
}

// A layout is how one source holds its table. It is decided once, from the source's start.
type layout struct {
	newFormat func() Format // for each scan
	separator byte          // of CSV, or 0
	notes     notes
	// isPlainLines says that the source is not in this format after all, and each line is one value.
	isPlainLines bool
}
