package hhh

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/resultjson"
)

// Compare returns the bounds, in s and in a later summary, of every prefix that either lists at its own Phi.
// The others would repeat each change at every level. A prefix of several columns is the text of a JSON array.
// They come in no fixed order. [core.Changes] ranks them. The two need the same hierarchy, step and separator.
func (s *Summary) Compare(later *Summary) ([]core.Comparison, error) {
	if !s.isZero() && !later.isZero() {
		if err := s.config.sameLattice(later.config); err != nil {
			return nil, err
		}
	}
	s.flush()
	later.flush()
	var compared []core.Comparison
	isCompared := map[parts]bool{}
	for _, side := range []*Summary{s, later} {
		listed, err := side.listed(side.config.Phi)
		if err != nil {
			return nil, err
		}
		for _, c := range listed {
			if p := c.parts(); !isCompared[p] {
				isCompared[p] = true
				item := itemOf(side.show(c.prefix))
				compared = append(compared, core.Comparison{Item: item, Old: s.boundsOf(p), New: later.boundsOf(p)})
			}
		}
	}
	return compared, nil
}

func itemOf(prefix []string) core.Item {
	if len(prefix) == 1 {
		return core.Text(prefix[0])
	}
	parts := make([]core.Item, len(prefix))
	for column, text := range prefix {
		parts[column] = core.Text(text)
	}
	return core.Text(string(resultjson.AppendTuple(nil, parts)))
}
