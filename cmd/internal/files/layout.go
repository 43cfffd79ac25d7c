package files

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

const (
	formatCSV       = "csv"
	formatTSV       = "tsv"
	formatJSONL     = "jsonl"
	formatJSONArray = "json"
	formatLines     = "lines"
	// formatEmpty is that of a blank file among others, which has neither rows nor columns.
	formatEmpty = "empty"
)

// A layout is how one source holds its table. It is decided once, from the source's start.
type layout struct {
	format string
	dialect
	firstLine int // what is above it is skipped
	notes     notes
	log       logLayout // what a file that is read as lines also is
}

// extensionOf returns a file's extension, ignoring a compression suffix and the number of a rotated log.
func extensionOf(path string) string {
	for path = FoldCase(path); ; {
		extension := filepath.Ext(path)
		name := strings.TrimPrefix(extension, ".")
		if name != "gz" && name != "zst" && name != "zstd" && !isDigits(name) {
			return name
		}
		path = strings.TrimSuffix(path, extension)
	}
}

func looksLikeJSON(sample string) bool {
	sample = strings.TrimSpace(sample)
	if rest, isArray := strings.CutPrefix(sample, "["); isArray {
		sample = strings.TrimSpace(rest)
	}
	rest, isObject := strings.CutPrefix(sample, "{")
	rest = strings.TrimSpace(rest)
	return isObject && (strings.HasPrefix(rest, `"`) || strings.HasPrefix(rest, "}"))
}

func detectTextLayout(s *source, sample string, o *Options) (*layout, error) {
	extension := extensionOf(s.path)
	format := o.input
	if isJSONArray(sample, extension, o) {
		return &layout{format: formatJSONArray}, nil
	}
	if format == formatJSONArray {
		format = formatJSONL
	}
	if format == "" {
		switch {
		case o.separator != "" || o.headerLine > 0:
		case extension == "jsonl" || extension == "ndjson" || extension == "json" || looksLikeJSON(sample):
			format = formatJSONL
		case extension == "log":
			format = formatLines
		}
	}
	if format == formatJSONL || format == formatLines {
		return &layout{format: format}, nil
	}

	separators, firstLine := ",\t;|", max(o.headerLine, 1)
	if extension == "tsv" || extension == "tab" {
		separators = "\t,;|"
	}
	if declared := declaredSeparator(sample); declared != "" {
		separators, firstLine = declared, max(firstLine, 2)
	}
	if format == formatTSV {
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
	best := trials[0]
	header := place{s, best.headerLine}
	found := &layout{format: formatCSV, dialect: best.dialect, firstLine: best.headerLine}

	if extension == "txt" && format == "" && len(trials) > 1 && o.headerLine == 0 {
		if best.fit < 1 || best.rows == 0 {
			return &layout{format: formatLines}, nil
		}
		found.notes.add(header, "read as a table, since its lines split evenly at %q; --input lines reads whole lines", best.separator)
	}
	if log := textLogLayout(s, sample, best, o); log != nil {
		return log, nil
	}
	if best.width == 1 && format == "" && o.headerLine == 0 && !o.noHeader && hasLogName(s) {
		found.notes.add(header, "taken as the header; if the file is a log, give --input lines")
	}
	if err := found.checkOneTable(s, sample, best, o); err != nil {
		return nil, err
	}
	if len(trials) > 1 && best.fit == 1 && trials[1].fit == 1 && best.separator != '\t' {
		if trials[1].width == best.width {
			return nil, fmt.Errorf("%s: both %q and %q could be the separator; give --separator", header, best.separator, trials[1].separator)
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
