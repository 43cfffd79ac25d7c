package files

import "slices"

// A columnSet has a bit for each column of a format whose columns are fixed, such as an access log.
type columnSet uint16

// unfitLines counts the lines in which the same columns could not be read.
type unfitLines struct {
	unread columnSet
	count  int
	first  place
}

// An unfitTally is in the order of the first lines.
type unfitTally []unfitLines

func (t *unfitTally) add(all ...unfitLines) {
	for _, lines := range all {
		at := slices.IndexFunc(*t, func(other unfitLines) bool { return other.unread == lines.unread })
		if at < 0 {
			*t = append(*t, lines)
		} else {
			(*t)[at].count += lines.count
		}
	}
}

// affecting sums the lines in which any of some columns could not be read.
func (t unfitTally) affecting(columns columnSet) (sum unfitLines) {
	for _, lines := range slices.Backward(t) {
		if lines.unread&columns != 0 {
			sum = unfitLines{sum.unread | lines.unread&columns, sum.count + lines.count, lines.first}
		}
	}
	return sum
}
