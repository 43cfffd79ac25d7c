package csv

import (
	"io"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

const trialRows = 100

// A trial is what comes of reading the start of a file with one separator.
type trial struct {
	dialect
	width, rows  int
	fit          float64 // the share of rows as wide as the header, or 0 if it has one field
	headerLine   int
	titleLine    int // of a title that was skipped
	likelyHeader int // the line of a row that may be the true header, without enough to show it
}

type sampleRow struct {
	fields              []string // nil if the row is broken
	text                string
	line                int
	afterBlank          bool
	brokeAfterSeparator bool
}

func (r sampleRow) isComment() bool { return strings.HasPrefix(r.text, "#") }

func (r sampleRow) hasValue() bool { return slices.ContainsFunc(r.fields, isValue) }

func try(sample string, d dialect, firstLine int, o *input.Options) trial {
	result := trial{dialect: d, headerLine: firstLine}
	rows := sampleRows(sample, d, firstLine, o)
	if len(rows) == 0 {
		return result
	}
	if o.HeaderLine == 0 && !o.NoHeader {
		switch at, sure := headerUnderTitle(rows); {
		case sure:
			result.titleLine, rows = rows[0].line, rows[at:]
		case at > 0:
			result.likelyHeader = rows[at].line
		}
	}
	header := rows[0]
	result.headerLine = header.line
	result.width = len(header.fields)
	result.rows = len(rows) - 1
	if header.fields == nil {
		result.width = 1
	}
	if header.brokeAfterSeparator {
		// Prefer this separator so that the broken row is reported.
		// Another would read each line as one column and hide it.
		result.fit = 1.0 / (trialRows + 1)
	}
	if result.width > 1 {
		fitting := 0
		for _, row := range rows {
			if fitsHeader(row.fields, result.width) {
				fitting++
			}
		}
		result.fit = float64(fitting) / float64(len(rows))
		spaced := string([]byte{d.separator, ' '})
		spacesFollow := d.separator != ' ' && strings.Count(header.text, spaced) >= result.width-1
		isInField := slices.ContainsFunc(header.fields, func(f string) bool { return strings.Contains(f, spaced) })
		result.padded = spacesFollow && !isInField
	}
	return result
}

func sampleRows(sample string, d dialect, firstLine int, o *input.Options) []sampleRow {
	number := 0
	s := splitter{dialect: d, nextLine: func() (line string, err error) {
		if sample == "" {
			return "", io.EOF
		}
		number++
		line, sample, _ = strings.Cut(sample, "\n")
		return strings.TrimRight(line, "\r"), nil
	}}
	rows := make([]sampleRow, 0, trialRows)
	for afterBlank := false; len(rows) < trialRows; {
		text, err := s.nextLine()
		if err != nil {
			break
		}
		if number < firstLine || slices.Contains(o.SkipLines, number) {
			continue
		}
		row := sampleRow{text: text, line: number, afterBlank: afterBlank}
		fields, err := s.split(text)
		afterBlank = err == nil && countFilled(fields) == 0
		if !afterBlank {
			row.fields, row.brokeAfterSeparator = slices.Clone(fields), err != nil && len(s.fields) > 0
			s.unquoted = nil // the fields keep it
			rows = append(rows, row)
		}
	}
	return rows
}

// headerUnderTitle finds a row of names under a title, or returns 0.
func headerUnderTitle(rows []sampleRow) (at int, sure bool) {
	width, counts := 0, map[int]int{}
	for _, row := range rows {
		if n := len(row.fields); !row.isComment() {
			counts[n]++
			if counts[n] >= counts[width] {
				width = n
			}
		}
	}
	if width < 2 {
		return 0, false
	}
	used := 0 // the width without the fields that are empty at the end of every row
	for _, row := range rows {
		for i, field := range row.fields {
			if len(row.fields) == width && !input.IsBlank(field) {
				used = max(used, i+1)
			}
		}
	}
	underGap, gapIsSure := headerUnderGap(rows, used)
	at, sure = headerUnderSparseRows(rows, width, used)
	if gapIsSure || underGap > 0 && !sure {
		return underGap, gapIsSure
	}
	return at, sure
}

// maxTitleRows is how far down an empty row may still be the end of a title.
const maxTitleRows = 10

// headerUnderGap finds a full row of names after an empty row, or returns 0. It is sure if the file
// starts with a mostly empty row, and either no row above is full or numbers or dates follow.
func headerUnderGap(rows []sampleRow, width int) (at int, sure bool) {
	isFull := func(r sampleRow) bool { return fitsHeader(r.fields, width) && countFilled(r.fields) == width }
	for at = 1; at <= maxTitleRows && at+1 < len(rows) && width > 1; at++ {
		row, below := rows[at], rows[at+1:]
		if !row.afterBlank || below[0].afterBlank {
			continue
		}
		if !isFull(row) || slices.ContainsFunc(row.fields, looksLikeData) {
			continue
		}
		first := rows[0].fields
		startsSparse := countFilled(first) <= width/2 && !isCornerHeader(first, width)
		if startsSparse && !slices.ContainsFunc(rows[:at], isFull) {
			return at, true
		}
		// Further gaps show that the file sets its rows apart in groups.
		if slices.ContainsFunc(below, func(r sampleRow) bool { return r.afterBlank }) {
			break
		}
		isFirstGap := !slices.ContainsFunc(rows[1:at], func(r sampleRow) bool { return r.afterBlank })
		hasTitle := startsSparse && !rows[0].isComment()
		return at, hasTitle && isFirstGap && below[0].hasValue()
	}
	return 0, false
}

// headerUnderSparseRows finds a row of names under rows that are comments or mostly empty, or returns 0.
// It is sure if those are all comments, or a gap follows them, or numbers or dates follow the names.
func headerUnderSparseRows(rows []sampleRow, width, used int) (at int, sure bool) {
	onlyComments := true
	for at, row := range rows {
		filled := countFilled(row.fields)
		if row.isComment() && (len(row.fields) != width || filled == 1) {
			continue
		}
		isSparse := row.fields != nil && filled <= width/2
		if isSparse && (at > 0 || !isCornerHeader(row.fields, width)) {
			onlyComments = false
			continue
		}
		hasWidth := used <= len(row.fields) && len(row.fields) <= width
		if at == 0 || !hasWidth || !onlyComments && row.hasValue() {
			return 0, false
		}
		valuesBelow := slices.ContainsFunc(rows[at+1:], sampleRow.hasValue)
		return at, onlyComments || row.afterBlank || valuesBelow
	}
	return 0, false
}

// isCornerHeader recognizes the header that pandas writes, in which only the index has no name.
func isCornerHeader(fields []string, width int) bool {
	return len(fields) == width && input.IsBlank(fields[0]) && countFilled(fields) == width-1
}
