package decoder

import "fmt"

// A groupDecoder cuts one row group after another into batches, and keeps its buffers between them.
type groupDecoder struct {
	columns  []*node
	cursors  []*cursor // by leaf; nil for those that are not read
	nested   assembler
	rowsLeft int64
}

func newGroupDecoder(f *File, positions []int) *groupDecoder {
	d := &groupDecoder{cursors: make([]*cursor, len(f.schema.leaves))}
	d.nested.cursors = d.cursors
	shared := new(budget)
	for _, position := range positions {
		column := f.schema.columns[position]
		d.columns = append(d.columns, column)
		for leaf := column.firstLeaf; leaf < column.endLeaf; leaf++ {
			d.cursors[leaf] = &cursor{
				leaf: f.schema.leaves[leaf], isFlat: column.isFlat(), content: f.content, budget: shared,
			}
		}
	}
	return d
}

func (d *groupDecoder) start(group rowGroup) {
	d.rowsLeft = group.Rows
	for leaf, c := range d.cursors {
		if c != nil {
			c.start(&group.Chunks[leaf].Pages)
		}
	}
}

func (n *node) fault(err error) error { return fmt.Errorf("column %.40q: %w", n.name, err) }

// fill decodes the next rows. The flat columns say how many they can give, the nested ones may stop
// short of that, and then the flat ones follow.
func (d *groupDecoder) fill(b *Batch) (err error) {
	defer recoverTo(&err)
	const leastRows, bytesPerCell = 64, 16
	share := batchBytes / max(len(d.columns), 1)
	rows := int(min(d.rowsLeft, batchRows, int64(max(share/bytesPerCell, leastRows))))
	hasNested := false
	for i, n := range d.columns {
		c := &b.Columns[i]
		*c = Column{Kind: n.kind(), Words: c.Words[:0], Text: c.Text[:0], Present: c.Present[:0], Codes: c.Codes[:0]}
		if !n.isFlat() {
			hasNested = true
			continue
		}
		rows, err = d.cursors[n.firstLeaf].rowsWithin(rows, share)
		if err != nil {
			return n.fault(err)
		}
	}
	if hasNested {
		rows, err = d.readNested(b, rows)
		if err != nil {
			return err
		}
	}
	for i, n := range d.columns {
		if !n.isFlat() {
			continue
		}
		if err := d.cursors[n.firstLeaf].readFlat(&b.Columns[i], rows); err != nil {
			return n.fault(err)
		}
	}
	b.Rows = rows
	d.rowsLeft -= int64(rows)
	for _, c := range d.cursors {
		if d.rowsLeft == 0 && c != nil && !c.isAtEnd() {
			return c.leaf.fault(errLevels)
		}
	}
	return nil
}

// readNested returns how many rows it read, which is at least one.
func (d *groupDecoder) readNested(b *Batch, rows int) (int, error) {
	for row := range rows {
		size := 0
		for i, n := range d.columns {
			if n.isFlat() {
				continue
			}
			if err := d.nested.readRow(n, &b.Columns[i]); err != nil {
				return 0, n.fault(err)
			}
			size += len(b.Columns[i].Text)
			if size > maxValueBytes+batchBytes {
				return 0, n.fault(errValueTooLong)
			}
		}
		if size >= batchBytes {
			return row + 1, nil
		}
	}
	return rows, nil
}

const (
	// batchBytes is about the most that a batch holds, so that it fits in a core's cache.
	batchBytes = 512 << 10
	batchRows  = 8192
)

// A Batch is some consecutive rows. Its reader may exchange the slices of its columns for others.
type Batch struct {
	// FirstRow is how many rows of the file come before it.
	FirstRow int64
	Rows     int
	Columns  []Column

	endsGroup bool
	err       error
}

// heldBytes is about the memory that the batch keeps in use, with its share of the dictionaries.
func (b *Batch) heldBytes() (bytes int) {
	for i := range b.Columns {
		c := &b.Columns[i]
		bytes += len(c.Text) + 9*len(c.Words) + 4*len(c.Codes) + c.DictionaryShare
	}
	return bytes
}
