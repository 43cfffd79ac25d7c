package files

import (
	"errors"
	"fmt"
	"slices"
)

// A field is a column as the files have it.
type field struct {
	typedField
	unnamed    bool // its header is blank, so it is left out if it has no values
	keyed      bool // a key of JSON has it
	isUsed     bool
	isSurveyed bool // over every row, and not only the first
}

// mayAppear reports whether the field is not a column so far, but would be one if it had a value.
func (f *field) mayAppear() bool { return f.unnamed && !f.survey.hasValues() }

// A slot is a field that a scan takes.
type slot struct {
	field    *field // for the scan's reader only, since it changes
	reading  reading
	surveys  bool
	converts bool
}

func (f *field) slot(surveys, converts bool) slot {
	return slot{field: f, reading: f.reading, surveys: surveys, converts: converts}
}

var errChanged = errors.New("the file changed while it was being read")

// A selection is what one scan takes from each row. It does not change, so all workers may read it.
type selection struct {
	slots []slot
	// request is what every source is asked, before its own part is filled in.
	request     request
	logFormat   string // as in a Table
	allowsEmpty bool   // the table has other files to name its columns
}

func (s *selection) requestFor(from *source) *request {
	r := s.request
	r.source = from
	if len(from.skipLines) > 0 {
		options := *r.options
		options.skipLines = from.skipLines
		r.options = &options
	}
	return &r
}

// A queuedBatch is a batch on its way from a worker to the scan's reader.
type queuedBatch struct {
	batch
	outlines      []outline // by slot
	misfit        error     // the first cell that is not of its column's type
	isEmptySource bool      // a blank file among others, which has neither rows nor columns

	isReady bool
	isLast  bool
	bytes   int // as charged to the scan's limit on reading ahead
}

func (b *queuedBatch) reuseFor(s *source, slots int) {
	*b = queuedBatch{batch: b.batch, outlines: slices.Grow(b.outlines[:0], slots)[:slots]}
	b.reset(s, slots)
}

// finish does the per-column work on the worker, so that the single reader of the batches need not.
func (s *selection) finish(b *queuedBatch) {
	options := s.request.options
	for i, slot := range s.slots {
		column := &b.columns[i]
		if stored := column.binary.stored; stored != Text {
			if !slot.converts || stored == slot.reading.Type {
				continue
			}
			column.spellNumbers()
		}
		if slot.reading.Type == Integer && len(options.nulls) == 0 {
			if found, ok := readPlainIntegers(column); ok {
				b.outlines[i] = found
				continue
			}
		}
		if slot.surveys {
			b.outlines[i] = outlineOf(column, b.isASCII, options)
		}
		if slot.converts && b.misfit == nil {
			if row, err := slot.reading.convert(column, options); err != nil {
				b.misfit = b.place(row).fault(fmt.Errorf("%w: %w", errChanged, err))
			}
		}
	}
}
