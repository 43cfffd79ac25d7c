package csv

import (
	"fmt"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/infer"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// checkOneTable refuses a source whose first rows hold two tables, since one of them would be dropped as
// a title or counted as rows of the other. Once the user has chosen a header, a note is enough.
func checkOneTable(s *input.Source, sample string, best trial, o *input.Options, to *cell.Notes) error {
	if o.NoHeader {
		return nil
	}
	rows := sampleRows(sample, best.dialect, 1, o)
	header := slices.IndexFunc(rows, func(r sampleRow) bool { return r.line == best.headerLine })
	if header < 0 {
		return nil
	}
	first, second := best.headerLine, secondHeaderLine(rows[header:])
	if inTitle := tableInTitle(rows[:header]); inTitle > 0 && best.titleLine > 0 {
		first, second = inTitle, best.headerLine
	}
	switch {
	case second == 0:
	case o.HeaderLine > 0:
		to.Add(s.At(second),
			"a second table seems to start here, and is counted as rows of the first; head -n %d cuts it off", second-1)
	default:
		return fmt.Errorf("%s: there are two tables, with headers on lines %d and %d; "+
			"give --header-line %[3]d for the second, "+
			"or for the first pipe the file through head -n %d and give --header-line %[2]d",
			s, first, second, second-1)
	}
	return nil
}

func (r sampleRow) isNames() bool {
	return countFilled(r.fields) >= 2 && !r.isComment() && !slices.ContainsFunc(r.fields, looksLikeData)
}

// tableInTitle returns the line of a header that has rows of its own, or 0. A title often lists settings,
// as pairs of a label and a value or as one row under its labels, so a table must be more than those.
func tableInTitle(title []sampleRow) int {
	for i, header := range title {
		if !header.isNames() {
			continue
		}
		width, rows, counts := countFilled(header.fields), 0, 0
		for _, row := range title[i+1:] {
			filled := countFilled(row.fields)
			fits := min(width, 3) <= filled && filled <= width
			if row.afterBlank || row.isComment() || !fits {
				break
			}
			rows++
			if infer.IsPointNumber(input.TrimSpace(row.fields[1])) {
				counts++
			}
		}
		isWide, isListOfCounts := width > 2 && rows >= 2, rows >= 3 && counts == rows
		if isWide || isListOfCounts {
			return header.line
		}
	}
	return 0
}

// secondHeaderLine finds other names after an empty row, or returns 0. Rows of text may be set apart in
// groups too, so the names must include one of the first header's.
func secondHeaderLine(rows []sampleRow) int {
	header := rows[0]
	isInHeader := func(field string) bool { return !input.IsBlank(field) && slices.Contains(header.fields, field) }
	for i := 2; i+1 < len(rows); i++ {
		row, above := rows[i], rows[i-1]
		startsPart := row.afterBlank || above.afterBlank && countFilled(above.fields) == 1
		if !startsPart {
			continue
		}
		sharesSomeNames := slices.ContainsFunc(row.fields, isInHeader) && !slices.Equal(row.fields, header.fields)
		if sharesSomeNames && row.isNames() && header.isNames() {
			return row.line
		}
	}
	return 0
}
