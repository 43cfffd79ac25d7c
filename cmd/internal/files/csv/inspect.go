package csv

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// The values of --input.
const (
	Name    = "csv"
	TSVName = "tsv"
)

// Inspect finds a source's separator and header, or that it is not a table.
func Inspect(s *input.Source, sample string, o *input.Options) (cell.Layout, error) {
	trials := trySeparators(s.Extension(), sample, o)
	best := trials[0]
	header := s.At(best.headerLine)
	found := cell.Layout{Separator: best.separator, NewFormat: func() cell.Format {
		return &format{file: file{dialect: best.dialect, firstLine: best.headerLine}}
	}}

	isDetected := o.Format == "" && o.HeaderLine == 0
	hasChoice := len(trials) > 1
	if s.Extension() == "txt" && isDetected && hasChoice {
		if best.fit < 1 || best.rows == 0 {
			return cell.Layout{IsPlainLines: true}, nil
		}
		found.Notes.Add(header, "read as a table, since its lines split evenly at %q; --input lines reads whole lines",
			best.separator)
	}
	if log := textLogLayout(s, sample, best, o); log.IsPlainLines {
		return log, nil
	}
	mayBeLog := best.width == 1 && HasLogName(s.Path)
	if mayBeLog && isDetected && !o.NoHeader {
		found.Notes.Add(header, "taken as the header; if the file is a log, give --input lines")
	}
	if err := checkOneTable(s, sample, best, o, &found.Notes); err != nil {
		return cell.Layout{}, err
	}
	twoFit := hasChoice && best.fit == 1 && trials[1].fit == 1
	if twoFit && best.separator != '\t' {
		if trials[1].width == best.width {
			return cell.Layout{}, fmt.Errorf("%s: both %q and %q could be the separator; give --separator",
				header, best.separator, trials[1].separator)
		}
		found.Notes.Add(header, "split at %q, though %q would fit too; --separator chooses",
			best.separator, trials[1].separator)
	}
	if best.titleLine > 0 {
		found.Notes.Add(header, "taken as the header, and the lines above it as a title; --header-line %d reads them",
			best.titleLine)
	}
	for _, candidate := range trials {
		if candidate.likelyHeader > 0 && (best.width <= 1 || candidate.separator == best.separator) {
			found.Notes.Add(header, "taken as the header; if it is a title, give --header-line %d",
				candidate.likelyHeader)
			break
		}
	}
	return found, nil
}

// declaredSeparator reads the first line that Excel takes as a hint, such as sep=;
func declaredSeparator(sample string) string {
	line, _, _ := strings.Cut(sample, "\n")
	line = strings.Trim(strings.TrimRight(line, "\r"), `"`)
	const prefix = "sep="
	if len(line) <= len(prefix) || !strings.EqualFold(line[:len(prefix)], prefix) {
		return ""
	}
	separator, rest := line[len(prefix):][:1], line[len(prefix)+1:]
	if input.IsSeparator(separator) && strings.Trim(rest, separator) == "" {
		return separator
	}
	return ""
}

// trySeparators returns a trial of each separator that the file may have, the best first.
func trySeparators(extension, sample string, o *input.Options) []trial {
	separators, firstLine := ",\t;|", max(o.HeaderLine, 1)
	if extension == "tsv" || extension == "tab" {
		separators = "\t,;|"
	}
	if declared := declaredSeparator(sample); declared != "" {
		separators, firstLine = declared, max(firstLine, 2)
	}
	if o.Format == TSVName {
		separators = "\t"
	}
	separators = cmp.Or(o.SeparatorText(), separators)
	trials := make([]trial, len(separators))
	for i := range trials {
		trials[i] = try(sample, dialect{separator: separators[i], noQuotes: o.NoQuotes}, firstLine, o)
	}
	slices.SortStableFunc(trials, func(a, b trial) int {
		return cmp.Or(cmp.Compare(b.fit, a.fit), cmp.Compare(b.width, a.width))
	})
	return trials
}
