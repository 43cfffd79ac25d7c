package files

import (
	"errors"
	"fmt"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/infer"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/files/weblog"
)

// A field is a column as the files have it.
type field struct {
	infer.Field
	unnamed    bool // its header is blank, so it is left out if it has no values
	keyed      bool // a key of JSON has it
	isUsed     bool
	isSurveyed bool // over every row, and not only the first

	isFromPath bool
	pathPlace  int // among the table's path columns
	// absence is nil unless the header of some file lacks the field.
	absence *absence
}

// mayAppear reports whether the field is not a column so far, but would be one if it had a value.
func (f *field) mayAppear() bool { return f.unnamed && !f.Survey.HasValues() }

func (f *field) isUnknown() bool { return !f.KeptAsText && !f.Survey.HasValues() }

// A slot is a field that a scan takes.
type slot struct {
	field    *field // for the scan's reader only, since it changes
	reading  infer.Reading
	surveys  bool
	converts bool

	isFromPath bool
	pathPlace  int
	// isUnknown says that no value has shown its type.
	isUnknown bool
}

func (f *field) slot(surveys, converts bool) slot {
	return slot{
		field:      f,
		reading:    f.Reading,
		surveys:    surveys && !f.isFromPath,
		converts:   converts,
		isFromPath: f.isFromPath,
		pathPlace:  f.pathPlace,
		isUnknown:  f.isUnknown(),
	}
}

var errChanged = errors.New("the file changed while it was being read")

// A selection is what one scan takes from each row. It does not change, so all workers may read it.
type selection struct {
	slots []slot
	stage *stage // nil if there is none
	// request is what every source is asked, before its own part is filled in.
	request     cell.Request
	logFormat   string // as in a Table
	logLayout   *weblog.Definition
	allowsEmpty bool // the table has other files to name its columns
}

func (s *selection) requestFor(from *input.Source) *cell.Request {
	r := s.request
	r.Source = from
	if len(from.SkipLines) > 0 {
		options := *r.Options
		options.SkipLines = from.SkipLines
		r.Options = &options
	}
	return &r
}

// A queuedBatch is a batch on its way from a worker to the scan's reader.
type queuedBatch struct {
	cell.Batch
	outlines      []infer.Outline // by slot
	misfit        error           // the first cell that is not of its column's type
	product       Product         // of the stage, if there is one
	format        *knownFormat    // in the first batch of a source
	isEmptySource bool            // a blank file among others, which has neither rows nor columns

	isReady bool
	isLast  bool
	bytes   int // as charged to the scan's limit on reading ahead
}

func (b *queuedBatch) reuseFor(s *input.Source, slots int) {
	*b = queuedBatch{Batch: b.Batch, product: b.product, outlines: slices.Grow(b.outlines[:0], slots)[:slots]}
	b.Reset(s, slots)
}

func (b *queuedBatch) size() int {
	if b.product == nil {
		return b.Size()
	}
	return b.Size() + b.product.MemoryBytes()
}

// finish does the per-column work on the worker, so that the single reader of the batches need not.
func (s *stream) finish(b *queuedBatch) {
	options := s.request.Options
	for i, slot := range s.slots {
		column := &b.Columns[i]
		if slot.isFromPath {
			fillWith(column, s.file.pathValues[slot.pathPlace], len(b.Lines))
			continue
		}
		if stored := column.Binary.Stored; stored != cell.Text {
			if !slot.converts || stored == slot.reading.Type {
				continue
			}
			column.SpellNumbers()
		}
		if column.IsTidy && slot.reading == (infer.Reading{}) && len(options.Nulls) == 0 {
			b.outlines[i] = infer.ReadTidyText(column)
			continue
		}
		if slot.reading.Type == cell.Integer && len(options.Nulls) == 0 {
			if found, ok := infer.ReadPlainIntegers(column); ok {
				b.outlines[i] = found
				continue
			}
		}
		if slot.surveys {
			b.outlines[i] = infer.OutlineOf(column, b.IsASCII, options)
		}
		if slot.converts && options.IsLive {
			slot.reading.ConvertLoosely(column, slot.isUnknown, options)
			continue
		}
		if slot.converts && b.misfit == nil {
			if row, err := slot.reading.Convert(column, options); err != nil {
				b.misfit = b.Place(row).Fault(fmt.Errorf("%w: %w", errChanged, err))
			}
		}
	}
}
