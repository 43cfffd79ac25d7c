package files

import (
	"bytes"
	"fmt"
)

// A selection is what one scan takes from each row. It does not change, so all workers may read it.
type selection struct {
	slots      []slot
	slotOfKey  map[string]int // for every key of JSON that is known, with noPosition if it is not taken
	options    *Options
	meter      meter
	blockBytes int
	logFormat  string // as in a Table
	// firstBlockOnly is for guessing types. Nothing more is then read, and so nothing more awaited from a pipe.
	firstBlockOnly bool
	allowsEmpty    bool // the table has other files to name its columns
}

// A slot is a field that a scan takes.
type slot struct {
	field      *field // for the scan's reader only, since it changes
	foldedName string
	reading    reading
	surveys    bool
	converts   bool
}

// A worker reads a block and makes a batch of it, so that the block never leaves one core's cache.
type worker struct {
	buffer    []byte
	elements  []element
	delimited delimitedParser
	json      jsonParser
	access    accessParser
	w3c       w3cParser
}

func (w *worker) run(p *pipeline) {
	for {
		s, b := p.startTurn()
		if s == nil {
			return
		}
		if s.isParquet() {
			s.takeParquetTurn(p, b)
			continue
		}
		next, err := w.read(s, b)
		b.isLast = err != nil || next.end != nil
		before, after := s.remainder, make(chan remainder, 1)
		s.remainder = after
		p.endTurn(s, b.isLast || s.firstBlockOnly)

		if err != nil {
			b.err = err
		} else {
			after <- w.parse(s, next, before, b)
			s.finish(b)
		}
		p.deliver(s, b)
	}
}

func (w *worker) read(s *stream, to *batch) (block, error) {
	if s.blocks == nil {
		return s.open(w, to)
	}
	return s.nextBlock(w), nil
}

// parse fills a batch, and returns what it leaves to the next block.
//
// A block nearly always starts with a row, so it is parsed on that assumption, side by side with the
// one before. If that one then leaves a remainder, the two are joined and parsed again.
func (w *worker) parse(s *stream, b block, before <-chan remainder, to *batch) remainder {
	switch s.layout.format {
	case formatEmpty:
		return remainder{}
	case formatJSONArray:
		w.json.parseArray(s, b, to)
		return remainder{}
	case formatJSONL:
		w.json.parse(s, b, to)
		return remainder{}
	case formatAccess:
		w.access.parse(s, b, to)
		return remainder{}
	case formatW3C:
		w.w3c.parse(s, b, to)
		return remainder{}
	case formatLines:
		readPlainLines(s, b, to)
		return remainder{}
	}
	unfinished := w.delimited.parse(s, b, to)
	if before == nil {
		return remainderOf(b, unfinished)
	}
	left := <-before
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
	return remainderOf(b, w.delimited.parse(s, b, to))
}

func remainderOf(b block, unfinished rowStart) remainder {
	rest := b.from(unfinished)
	rest.text = bytes.Clone(rest.text)
	return remainder{rest, len(rest.text)}
}

// finish does the per-column work on the worker, so that the single reader of the batches need not.
func (s *selection) finish(b *batch) {
	for i, slot := range s.slots {
		column := &b.columns[i]
		if stored := column.binary.stored; stored != Text {
			if !slot.converts || stored == slot.reading.Type {
				continue
			}
			column.spellNumbers()
		}
		if slot.reading.Type == Integer && len(s.options.nulls) == 0 && readPlainIntegers(column) {
			continue
		}
		if slot.surveys {
			column.outline = outlineOf(column, b.isASCII, s.options)
		}
		if slot.converts && b.misfit == nil {
			if row, err := slot.reading.convert(column, s.options); err != nil {
				b.misfit = b.place(row).fault(fmt.Errorf("%w: %w", errChanged, err))
			}
		}
	}
}
