package files

import (
	"context"
	"errors"
	"fmt"
	"io"
)

// A pass reads a table from its first row. It takes the batches in order, so that fields, notes and
// errors come as they would from reading one row after another.
type pass struct {
	table    *Table
	pipeline *pipeline
	slots    []slot
	surveys  []survey // by slot
	tallies  tallies
	unfit    unfitTally
	// missed has the fields that turned out to be a key of JSON which the pass was not taking.
	missed map[*field]bool
	end    error // io.EOF, or what is wrong with the table
}

func (t *Table) startPass(slots []slot, firstBlockOnly bool) *pass {
	chosen := &selection{
		slots: slots, slotOfKey: make(map[string]int, len(t.byKey)),
		options: t.options, meter: t.meter, blockBytes: t.blockBytes(len(slots)), firstBlockOnly: firstBlockOnly,
	}
	chosen.logFormat = t.logFormat
	chosen.allowsEmpty = len(t.sources) > 1
	slotOfField := make(map[*field]int, len(slots))
	for i, s := range slots {
		slotOfField[s.field] = i
	}
	for key, f := range t.byKey {
		slot, isTaken := slotOfField[f]
		if !isTaken {
			slot = noPosition
		}
		chosen.slotOfKey[key] = slot
	}
	sources := t.sources
	if firstBlockOnly {
		sources = sources[:1]
	}
	t.meter.Start("reading", t.size())
	return &pass{
		table: t, pipeline: startPipeline(sources, chosen), slots: slots,
		surveys: make([]survey, len(slots)), missed: map[*field]bool{},
	}
}

// blockBytes is less for a wide table, since a row of JSON has a cell for every key, however short it is.
func (t *Table) blockBytes(slots int) int {
	const leastBytes, fullSizeSlots = 512, 8
	switch {
	case t.options.blockBytes > 0:
		return t.options.blockBytes
	case len(t.byKey) == 0 || slots <= fullSizeSlots:
		return blockBytes
	}
	return max(blockBytes*fullSizeSlots/slots, leastBytes)
}

func (f *field) slot(surveys, converts bool) slot {
	return slot{field: f, foldedName: FoldCase(f.Name), reading: f.reading, surveys: surveys, converts: converts}
}

// next returns the next batch, which is good until the next call, or io.EOF.
func (p *pass) next(ctx context.Context) (*batch, error) {
	if p.end != nil {
		return nil, p.end
	}
	b, err := p.pipeline.next(ctx)
	if err == nil {
		err = p.learnFrom(b)
	}
	if err != nil {
		p.end = err
		p.close()
		return nil, err
	}
	return b, nil
}

// drain reads the batches that are left.
func (p *pass) drain(ctx context.Context) error {
	for {
		_, err := p.next(ctx)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
	}
}

func (p *pass) learnFrom(b *batch) error {
	t := p.table
	if b.header != nil {
		if err := p.learnHeader(b); err != nil {
			return err
		}
	}
	t.notes = append(t.notes, b.notes...)
	for _, k := range b.newKeys {
		at := place{b.source, k.line}
		f, err := t.matchKey(k.key, at)
		if err != nil {
			return at.fault(err)
		}
		p.missed[f] = true
	}
	if b.err != nil {
		return b.err
	}
	p.unfit.add(b.unfit...)
	p.tallies.add(b)
	t.tallies.keepFurthest(&p.tallies)
	if len(b.likeHeader) > 0 && t.strayHeader.source == nil {
		t.strayHeader = b.place(b.likeHeader[0])
	}
	for i, s := range p.slots {
		if s.surveys {
			p.surveys[i].addColumn(&b.columns[i], b, s.field.keptAsText, t.options)
		}
	}
	return nil
}

func (p *pass) learnHeader(b *batch) error {
	err := p.table.matchHeader(b.header.names, b.source)
	switch {
	case err == nil:
		return nil
	case b.header.line == 0:
		return fmt.Errorf("%s: %w", b.source, err)
	}
	return place{b.source, b.header.line}.fault(err)
}

// adopt decides the table's columns from what the pass has seen, which is every row if isComplete.
func (p *pass) adopt(isComplete bool) {
	for i, s := range p.slots {
		if s.surveys {
			s.field.survey = p.surveys[i]
			s.field.isSurveyed = isComplete && !p.missed[s.field]
		}
	}
	if len(p.unfit) > 0 {
		p.table.unfit = append(p.table.unfit, p.unfit)
	}
	p.table.isChecked = p.table.isChecked || isComplete
	p.table.decideColumns()
}

func (p *pass) close() { p.pipeline.close() }
