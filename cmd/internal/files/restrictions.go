package files

import (
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
)

// restrictionsBySlot returns those of the stage's restrictions that a format can test on what it stores.
func (s *stage) restrictionsBySlot(slots []slot) (bySlot []cell.Restriction) {
	if s == nil {
		return nil
	}
	for _, r := range s.restrictions {
		r.Column = s.slots[r.Column]
		if r.Column != cell.NoPosition && !slots[r.Column].reading.IsDate {
			r.Type = slots[r.Column].reading.Type
			bySlot = append(bySlot, r)
		}
	}
	return bySlot
}

// learnOfLeftOutRows keeps a pass that leaves out rows from settling a field which those rows could change.
// They cannot if the schema of every source gives the field the type that it has.
func (p *pass) learnOfLeftOutRows(b *queuedBatch) {
	p.leavesOutRows = p.leavesOutRows || b.LeavesOutRows
	for i, s := range p.slots {
		c := &b.Columns[i]
		isTypeKnown := s.field.KeptAsText || c.IsAlwaysDeclared && c.Declared == s.reading.Type
		if s.surveys && (!isTypeKnown || s.field.unnamed) {
			p.needsEveryRow[i] = true
		}
		if p.leavesOutRows && p.needsEveryRow[i] {
			p.missed[s.field] = true
		}
	}
}

// hasSurveyed reports whether a pass that has come to its end has seen enough of a slot to settle it.
// A note on comparing times needs one value of a column of text, also where no row passes the comparison.
func (p *pass) hasSurveyed(slot int) bool {
	s := p.slots[slot]
	lacksSample := p.leavesOutRows && s.reading.Type == cell.Text && !p.surveys[slot].HasValues() &&
		slices.ContainsFunc(p.restrictions, func(r cell.Restriction) bool { return r.Column == slot })
	return !p.missed[s.field] && !lacksSample
}
