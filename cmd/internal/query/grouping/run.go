package grouping

import (
	"bufio"
	"encoding/binary"
	"io"
	"slices"
	"strings"
)

// pieceBytes is about the most of one group that a run writes, and so a merge reads, at a time.
const pieceBytes = 32 << 10

// A run gathers encoded rows in memory.
type run struct {
	rows     []byte
	ends     []uint32 // of each row in rows
	next     []uint32 // for each row, the next of its group
	groups   []group
	numbers  map[string]uint32 // of the groups, by key
	keyBytes int
	piece    []byte
}

// A group is a list of rows, linked by run.next.
type group struct {
	key         string
	first, last uint32
}

func newRun() *run { return &run{numbers: map[string]uint32{}} }

// endRow puts the row that was last appended to rows in the group of key.
func (r *run) endRow(key []byte) {
	row := uint32(len(r.ends))
	r.ends = append(r.ends, uint32(len(r.rows)))
	r.next = append(r.next, 0)
	if number, found := r.numbers[string(key)]; found {
		g := &r.groups[number]
		r.next[g.last] = row
		g.last = row
		return
	}
	g := group{key: string(key), first: row, last: row}
	r.numbers[g.key] = uint32(len(r.groups))
	r.groups = append(r.groups, g)
	r.keyBytes += len(key)
}

func (r *run) size() int {
	const bytesPerRow, bytesPerGroup = 8, 64
	return len(r.rows) + r.keyBytes + bytesPerRow*len(r.ends) + bytesPerGroup*len(r.groups)
}

// flush writes the groups in order and empties the run. A group is one or more pieces: the lengths
// of the key and of the rows, then the key and the rows.
func (r *run) flush(to io.Writer) error {
	slices.SortFunc(r.groups, func(a, b group) int { return strings.Compare(a.key, b.key) })
	w := bufio.NewWriterSize(to, 256<<10)
	for _, g := range r.groups {
		if err := r.writeGroup(w, g); err != nil {
			return err
		}
	}
	r.rows, r.ends = r.rows[:0], r.ends[:0]
	r.next, r.groups = r.next[:0], r.groups[:0]
	r.keyBytes = 0
	clear(r.numbers)
	return w.Flush()
}

const pieceHeaderBytes = 8

func (r *run) writeGroup(w io.Writer, g group) error {
	var header [pieceHeaderBytes]byte
	r.piece = append(append(r.piece[:0], header[:]...), g.key...)
	rowsStart := len(r.piece)
	for row := g.first; ; row = r.next[row] {
		start := uint32(0)
		if row > 0 {
			start = r.ends[row-1]
		}
		r.piece = append(r.piece, r.rows[start:r.ends[row]]...)
		if row != g.last && len(r.piece)-rowsStart < pieceBytes {
			continue
		}
		binary.LittleEndian.PutUint32(r.piece, uint32(len(g.key)))
		binary.LittleEndian.PutUint32(r.piece[4:], uint32(len(r.piece)-rowsStart))
		if _, err := w.Write(r.piece); err != nil || row == g.last {
			return err
		}
		r.piece = r.piece[:rowsStart]
	}
}
