package decoder

import (
	"io"
	"unsafe"

	"github.com/parquet-go/parquet-go/format"
)

// A budget is what the cursors of one row group share.
type budget struct {
	heldBytes   int
	sharedBytes int    // of the row group's shared dictionaries
	packed      []byte // a page as it is stored
}

// resize gives a buffer n elements of any content.
func resize[T element](b *budget, buffer *[]T, n int) error {
	if n > cap(*buffer) {
		room := n + n/8 // the next page is likely to be about as large
		more := (room - cap(*buffer)) * int(unsafe.Sizeof(T(0)))
		if more > maxHeldBytes-b.heldBytes {
			return errTooMuchHeld
		}
		b.heldBytes += more
		*buffer = make([]T, room)
	}
	*buffer = (*buffer)[:n]
	return nil
}

// A cursor goes through the entries of one leaf in a row group, with one page decoded at a time.
type cursor struct {
	leaf    *node
	isFlat  bool // the leaf is a whole column
	content io.ReaderAt
	budget  *budget

	codec       format.CompressionCodec
	offset, end int64 // of the pages that have not been read
	entriesLeft int64 // in those

	dictionary, page         values
	repetitions, definitions []byte // an entry each; no repetitions if the leaf has none
	entry, value             int    // the next of each in the page

	// shared is the dictionary as batches take it, or nil if they get copies of its values.
	shared *sharedDictionary
	// isCoded says that the page has codes into shared, and no words.
	isCoded bool
	codes   []int32

	unpacked, joined []byte
	prefixes         []uint64
}

func (c *cursor) start(m *chunkMetadata) {
	c.codec = m.Codec
	c.offset, c.end = m.start(), m.start()+m.Bytes
	c.entriesLeft = m.Entries
	c.dictionary.words = c.dictionary.words[:0]
	c.shared, c.budget.sharedBytes = nil, 0
	c.definitions, c.entry = c.definitions[:0], 0
}

func (c *cursor) isAtEnd() bool { return c.entry == len(c.definitions) && c.entriesLeft == 0 }

// values are those of one page. A word is a number's bits, or offset<<32|length in data.
type values struct {
	words []uint64
	data  []byte
}
