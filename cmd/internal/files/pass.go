package files

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/infer"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// findings are what the passes over a table have learnt, apart from the types of its fields.
type findings struct {
	schema
	repeatedHeader input.Place // the first row that repeats its header
	tallies        cell.Tallies
	firstFormat    *knownFormat
}

// A pass reads a table from its first row. It takes the batches in order, so that fields, notes and
// errors come as they would from reading one row after another.
type pass struct {
	table    *findings
	pipeline *pipeline
	slots    []slot
	surveys  []infer.Survey // by slot
	tallies  cell.Tallies
	unfit    cell.UnfitTally

	// isEndless keeps it from gathering what would grow without end.
	isEndless bool

	restrictions  []cell.Restriction
	leavesOutRows bool   // that fail a restriction
	needsEveryRow []bool // by slot, to decide its type
	// missed has the fields that turned out to be a key of JSON which the pass was not taking, or to need rows
	// that it left out.
	missed map[*field]bool
	end    error // io.EOF, or what is wrong with the table
}

// next returns the next batch, which is good until the next call, or io.EOF.
func (p *pass) next(ctx context.Context) (*queuedBatch, error) {
	p.pipeline.release()
	return p.another(ctx)
}

// another is next, but leaves the earlier batches good too.
func (p *pass) another(ctx context.Context) (*queuedBatch, error) {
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
	if b.format != nil {
		p.learnFormat(b)
	}
	if b.Header != nil {
		if err := p.learnHeader(b); err != nil {
			return err
		}
	}
	if p.isEndless {
		return b.Err
	}
	t.notes = append(t.notes, b.Notes...)
	for _, k := range b.NewKeys {
		at := b.Source.At(k.Line)
		f, err := t.matchKey(k.Key, at)
		if err != nil {
			return at.Fault(err)
		}
		p.missed[f] = true
	}
	if b.Err != nil {
		return b.Err
	}
	p.learnOfLeftOutRows(b)
	p.unfit.Add(b.Unfit...)
	p.tallies.Add(&b.Batch)
	t.tallies.KeepFurthest(&p.tallies)
	if len(b.LikeHeader) > 0 && t.repeatedHeader.Source == nil {
		t.repeatedHeader = b.Place(b.LikeHeader[0])
	}
	for i, s := range p.slots {
		if s.surveys {
			p.surveys[i].AddColumn(&b.Columns[i], b.outlines[i], &b.Batch, s.field.KeptAsText, &t.options.Options)
		}
	}
	return nil
}

func (p *pass) learnHeader(b *queuedBatch) error {
	at := b.Source.String()
	if b.Header.Line > 0 {
		at = b.Source.At(b.Header.Line).String()
	}
	if err := p.table.matchHeader(b.Header.Names, b.Source, at); err != nil {
		return fmt.Errorf("%s: %w", at, err)
	}
	return nil
}

// learnFormat notes a log among files of another kind, or the other way round. Their columns seldom match.
func (p *pass) learnFormat(b *queuedBatch) {
	t := p.table
	if t.firstFormat == nil {
		t.firstFormat = b.format
	}
	if b.format.isLog != t.firstFormat.isLog {
		t.notes.Add(b.Source.At(1), "read as %s, unlike the first file of its table, which is %s; "+
			"its rows have NULL for the columns that it lacks", b.format.name, t.firstFormat.name)
	}
}

func (p *pass) close() { p.pipeline.close() }
