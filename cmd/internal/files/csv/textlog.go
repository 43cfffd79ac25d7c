package csv

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

var (
	// logName matches a name such as syslog.1, access_log or access.log-20240314.
	logName = regexp.MustCompile(
		`(^|[._-])(log|syslog|maillog|messages|secure|dmesg|out|err)([._-][\d._:tz-]*)?(\.gz|\.zstd?)?$`)
	// timeThenWords matches a line whose first field has a time of day and goes on after it.
	timeThenWords = regexp.MustCompile(`^[^,;|\t"]{0,100}\d:\d\d:\d\d[^ ,;|\t]* +[^ ,;|\t][^,;|\t]*`)
	// commaMilliseconds matches the time that Python's and Java's loggers write.
	commaMilliseconds = regexp.MustCompile(`^[^,;|\t"]{0,100}\d:\d\d:\d\d,\d{3}\]? `)
)

// textLogLayout returns the layout of a log whose name does not end in .log, or the zero value for a
// table. The name alone decides nothing, since a CSV file may have it too: the header must also be a line
// of a log.
func textLogLayout(s *input.Source, sample string, best trial, o *input.Options) cell.Layout {
	isTableByName := slices.Contains([]string{"csv", "tsv", "tab"}, s.Extension())
	isTableByFlag := o.Format != "" || o.DescribesTable() || o.NoHeader
	if isTableByName || isTableByFlag {
		return cell.Layout{}
	}
	rows := sampleRows(sample, dialect{separator: best.separator, noQuotes: true}, best.headerLine, o)
	if len(rows) == 0 {
		return cell.Layout{}
	}
	stamped := 0
	for _, row := range rows {
		if startsWithTime(row.text) {
			stamped++
		}
	}
	first := rows[0].text
	isStamped := startsWithTime(first) && 2*stamped > len(rows)
	isRaggedLog := best.fit <= 0.5 && (startsWithTime(first) || hasAddressOrPath(first))
	found := cell.Layout{IsPlainLines: true}
	switch {
	case HasLogName(s.Path) && (isStamped || isRaggedLog):
		return found
	case isStamped:
		found.Notes.Add(s.At(rows[0].line),
			"read as a log, with the one column \"line\"; --input csv reads a table")
		return found
	}
	return cell.Layout{}
}

// HasLogName reports whether a file is named as a log is.
func HasLogName(path string) bool {
	return logName.MatchString(input.FoldCase(filepath.Base(path)))
}

func startsWithTime(line string) bool {
	// A field that is only a date, such as 1/2/2024 10:00:00 AM, starts a row of a table.
	field := timeThenWords.FindString(line)
	return field != "" && !isValue(field) || commaMilliseconds.MatchString(line)
}

func hasAddressOrPath(line string) bool {
	return slices.ContainsFunc(strings.Fields(line), func(word string) bool {
		return len(word) > 1 && looksLikeData(word) && !isValue(word)
	})
}
