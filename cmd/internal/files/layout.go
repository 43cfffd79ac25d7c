package files

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// The values of --input.
const (
	formatCSV = "csv"
	formatTSV = "tsv"
)

// inspectCSV finds a source's separator and header, or that it is not a table.
func inspectCSV(s *source, sample string, o *readOptions) (layout, error) {
	trials := trySeparators(s.extension(), sample, o)
	best := trials[0]
	header := place{s, best.headerLine}
	found := layout{separator: best.separator, newFormat: func() Format {
		return &csvFormat{file: csvFile{dialect: best.dialect, firstLine: best.headerLine}}
	}}

	if s.extension() == "txt" && o.format == "" && len(trials) > 1 && o.headerLine == 0 {
		if best.fit < 1 || best.rows == 0 {
			return layout{isPlainLines: true}, nil
		}
		found.notes.add(header, "read as a table, since its lines split evenly at %q; --input lines reads whole lines", best.separator)
	}
	if log := textLogLayout(s, sample, best, o); log.isPlainLines {
		return log, nil
	}
	if best.width == 1 && o.format == "" && o.headerLine == 0 && !o.noHeader && hasLogName(s) {
		found.notes.add(header, "taken as the header; if the file is a log, give --input lines")
	}
	if err := checkOneTable(s, sample, best, o, &found.notes); err != nil {
		return layout{}, err
	}
	if len(trials) > 1 && best.fit == 1 && trials[1].fit == 1 && best.separator != '\t' {
		if trials[1].width == best.width {
			return layout{}, fmt.Errorf("%s: both %q and %q could be the separator; give --separator", header, best.separator, trials[1].separator)
		}
		found.notes.add(header, "split at %q, though %q would fit too; --separator chooses", best.separator, trials[1].separator)
	}
	if best.titleLine > 0 {
		found.notes.add(header, "taken as the header, and the lines above it as a title; --header-line %d reads them", best.titleLine)
	}
	for _, candidate := range trials {
		if candidate.likelyHeader > 0 && (best.width <= 1 || candidate.separator == best.separator) {
			found.notes.add(header, "taken as the header; if it is a title, give --header-line %d", candidate.likelyHeader)
			break
		}
	}
	return found, nil
}

// declaredSeparator reads the first line that Excel takes as a hint, such as sep=;
func declaredSeparator(sample string) string {
	line, _, _ := strings.Cut(sample, "\n")
	line = strings.Trim(strings.TrimRight(line, "\r"), `"`)
	if len(line) >= 5 && strings.EqualFold(line[:4], "sep=") && isSeparator(line[4:5]) && strings.Trim(line[5:], line[4:5]) == "" {
		return line[4:5]
	}
	return ""
}

// trySeparators returns a trial of each separator that the file may have, the best first.
func trySeparators(extension, sample string, o *readOptions) []trial {
	separators, firstLine := ",\t;|", max(o.headerLine, 1)
	if extension == "tsv" || extension == "tab" {
		separators = "\t,;|"
	}
	if declared := declaredSeparator(sample); declared != "" {
		separators, firstLine = declared, max(firstLine, 2)
	}
	if o.format == formatTSV {
		separators = "\t"
	}
	separators = cmp.Or(o.separatorText(), separators)
	trials := make([]trial, len(separators))
	for i := range trials {
		trials[i] = try(sample, dialect{separator: separators[i], noQuotes: o.noQuotes}, firstLine, o)
	}
	slices.SortStableFunc(trials, func(a, b trial) int {
		return cmp.Or(cmp.Compare(b.fit, a.fit), cmp.Compare(b.width, a.width))
	})
	return trials
}
