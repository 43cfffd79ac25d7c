package files

import (
	"context"
	"errors"
	"fmt"
	"io"
)

// findings are what the passes over a table have learnt, apart from the types of its fields.
type findings struct {
	schema
	strayHeader place // the first row that repeats its header
	tallies     tallies
}

// A pass reads a table from its first row. It takes the batches in order, so that fields, notes and
// errors come as they would from reading one row after another.
type pass struct {
	table    *findings
	pipeline *pipeline
	slots    []slot
	surveys  []survey // by slot
	tallies  tallies
	unfit    unfitTally
	// missed has the fields that turned out to be a key of JSON which the pass was not taking.
	missed map[*field]bool
	end    error // io.EOF, or what is wrong with the table
}

// next returns the next batch, which is good until the next call, or io.EOF.
func (p *pass) next(ctx context.Context) (*queuedBatch, error) {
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

func (p *pass) learnFrom(b *queuedBatch) error {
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
	p.tallies.add(&b.batch)
	t.tallies.keepFurthest(&p.tallies)
	if len(b.likeHeader) > 0 && t.strayHeader.source == nil {
		t.strayHeader = b.place(b.likeHeader[0])
	}
	for i, s := range p.slots {
		if s.surveys {
			p.surveys[i].addColumn(&b.columns[i], b.outlines[i], &b.batch, s.field.keptAsText, &t.options.readOptions)
		}
	}
	return nil
}

func (p *pass) learnHeader(b *queuedBatch) error {
	err := p.table.matchHeader(b.header.names, b.source)
	switch {
	case err == nil:
		return nil
	case b.header.line == 0:
		return fmt.Errorf("%s: %w", b.source, err)
	}
	return place{b.source, b.header.line}.fault(err)
}

func (p *pass) close() { p.pipeline.close() }
