package input

import (
	"bytes"
	"errors"
	"io"
	"slices"
)

// Copying a file out of the page cache takes a fifth of the time that it takes to count a column of it.
// So a plain file is read in parts, which several workers fetch side by side. They then take turns,
// in the order of the parts, to join the end of one part's last line to the next.

// headroom is the space before a part's bytes, for the start of the line that they continue.
const headroom = 4 << 10

// A plainFile is a regular file that is neither packed nor in another encoding than UTF-8.
type plainFile struct {
	content io.ReaderAt
	size    int64
	meter   Meter // may be nil
}

func (f *plainFile) readAt(p []byte, offset int64) (int, error) {
	if offset >= f.size {
		return 0, io.EOF
	}
	n, err := f.content.ReadAt(p[:min(int64(len(p)), f.size-offset)], offset)
	if errors.Is(err, io.EOF) {
		return n, errShrank
	}
	return n, err
}

// Parts hands out the rest of a file in parts. It is not safe for concurrent use.
type Parts struct {
	reader    *BlockReader
	size      int
	next      int64
	lastIsCut <-chan struct{}
}

// A Part is a range of a file's bytes, on its way to becoming a block.
type Part struct {
	IsLast bool

	reader     *BlockReader
	start, end int64
	turn       <-chan struct{} // nil for the first
	isCut      chan struct{}

	buffer     []byte // its bytes follow the headroom
	wholeBytes int    // up to its last line end
	lineCount  int
	err        error
}

// ReadInParts returns nil unless the rest of the text can be read in parts of a size. From then on, every block must
// come from [Part.Cut].
func (r *BlockReader) ReadInParts(size int) *Parts {
	if r.file == nil || r.offset >= r.file.size {
		return nil
	}
	r.text = restOfFile{r}
	return &Parts{reader: r, size: size, next: r.offset}
}

// restOfFile reads from a block reader's offset, which that moves on itself.
type restOfFile struct{ reader *BlockReader }

func (f restOfFile) Read(p []byte) (int, error) { return f.reader.file.readAt(p, f.reader.offset) }

// Next returns the next part. Its holder must call Fetch, then Cut, and then EndTurn.
func (p *Parts) Next() *Part {
	part := &Part{reader: p.reader, start: p.next, turn: p.lastIsCut, isCut: make(chan struct{})}
	part.end = min(part.start+int64(p.size), p.reader.file.size)
	part.IsLast = part.end == p.reader.file.size
	p.next, p.lastIsCut = part.end, part.isCut
	return part
}

// Fetch reads the part, into buffer if that has room, and then waits until the one before it has had its turn.
func (p *Part) Fetch(buffer []byte) {
	file, length := p.reader.file, int(p.end-p.start)
	p.buffer = slices.Grow(buffer[:0], headroom+length+1)[:headroom+length]
	text := p.buffer[headroom:]
	_, p.err = file.readAt(text, p.start)
	p.wholeBytes = bytes.LastIndexByte(text, p.reader.LineEnd) + 1
	p.lineCount = bytes.Count(text[:p.wholeBytes], []byte{p.reader.LineEnd})
	if file.meter != nil {
		file.meter.Add(int64(length))
	}
	if p.turn != nil {
		<-p.turn
	}
}

// Cut returns the block that ends in the part, and the memory to fetch the next into. The block has no lines
// if an earlier one has gone on past this part, to finish a long line.
func (p *Part) Cut() (b Block, buffer []byte) {
	r := p.reader
	switch {
	case r.end != nil || p.end <= r.offset && !p.IsLast:
		return Block{FirstLine: r.nextLine, End: r.end}, p.buffer
	case p.IsLast:
		b = r.Next(p.buffer, int(p.end-r.offset)+1) // one byte more finds the end
		return b, b.Text
	case p.err != nil || p.start != r.offset || p.wholeBytes == 0 || len(r.partLine) > headroom:
		b = r.Next(p.buffer, int(p.end-r.offset))
		return b, b.Text
	}
	start, end := headroom-len(r.partLine), headroom+p.wholeBytes
	copy(p.buffer[start:], r.partLine)
	r.partLine = append(r.partLine[:0], p.buffer[end:]...)
	r.offset = p.end
	b = Block{Text: p.buffer[start:end], FirstLine: r.nextLine, LineCount: p.lineCount}
	r.nextLine += p.lineCount
	return b, p.buffer
}

// EndTurn lets the next part be cut.
func (p *Part) EndTurn() { close(p.isCut) }
