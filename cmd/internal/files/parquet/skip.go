package parquet

import (
	"github.com/freqsql/freqsql/cmd/internal/files/cell"
)

// mayHaveWantedRows is false if a row group's statistics prove that all its rows fail some restriction.
func (f *format) mayHaveWantedRows(group int) bool {
	for _, r := range f.Restrictions {
		if !f.mayPass(group, r) {
			return false
		}
	}
	return true
}

func (f *format) mayPass(group int, r cell.Restriction) bool {
	position := f.header.Positions[r.Column]
	if position == cell.NoPosition {
		return true
	}
	bounds := f.file.Bounds(group, position)
	isReadAsStored := r.Type == declaredTypes[f.file.Fields[position].Kind]
	isRewritten := r.Type == cell.Text && (f.Options.Trim || f.Options.NFC)
	switch {
	case r.WantsNull:
		return bounds.MayHaveNulls || len(f.Options.Nulls) > 0
	case !bounds.MayHaveValues:
		return false
	case !isReadAsStored || isRewritten:
		return true
	}
	return r.AdmitsAnyOf(bounds.Low, bounds.High)
}
