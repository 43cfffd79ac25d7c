//go:build release

package release

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	notedColumn = regexp.MustCompile(`column "([^"]+)"`)
	listedNames = regexp.MustCompile(`(no such (?:table|column): .*?); ` +
		`(?:the columns of|the tables are|the only table is|there are no tables).*`)
	everyColumn = regexp.MustCompile(`[^(]\*|NATURAL|table_info`)
)

func wordPattern(word string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)\b` + regexp.QuoteMeta(word) + `\b`)
}

// uses reports whether SQL names a column, or takes every column.
func uses(sql, column string) bool {
	return everyColumn.MatchString(sql) || wordPattern(column).MatchString(sql)
}

// withoutNames removes the list of tables or columns that the current command adds to the released one's error.
func withoutNames(current, released string) string {
	if current == released {
		return current
	}
	return listedNames.ReplaceAllString(current, "$1")
}

// withSkipLineIn returns the outcome with a file's name before the N of each --skip-line N.
func (o outcome) withSkipLineIn(file string) outcome {
	rename := strings.NewReplacer("--skip-line ", "--skip-line "+file+":")
	o.errorText = rename.Replace(o.errorText)
	o.notes = slices.Clone(o.notes)
	for i, note := range o.notes {
		o.notes[i] = rename.Replace(note)
	}
	return o
}

// differences describes each way in which the current command's outcome is wrong.
func differences(sql string, released, current outcome) (found []string) {
	dueNotes := slices.DeleteFunc(slices.Clone(released.notes), func(note string) bool {
		column := notedColumn.FindStringSubmatch(note)
		mayBeOmitted := column != nil && !uses(sql, column[1])
		return mayBeOmitted && !slices.Contains(current.notes, note)
	})
	for _, part := range []struct{ name, released, current string }{
		{"exit status", fmt.Sprint(released.status), fmt.Sprint(current.status)},
		{"error", released.errorText, withoutNames(current.errorText, released.errorText)},
		{"notes", strings.Join(dueNotes, "\n"), strings.Join(current.notes, "\n")},
		{"stdout", released.stdout, current.stdout},
		{"database", released.database, current.database},
	} {
		if part.released != part.current {
			found = append(found, part.name+", "+firstDifference(part.released, part.current))
		}
	}
	return found
}

// firstDifference shows two texts around the first byte at which they differ.
func firstDifference(released, current string) string {
	at := 0
	for at < min(len(released), len(current)) && released[at] == current[at] {
		at++
	}
	lineStart := strings.LastIndexByte(released[:at], '\n') + 1
	excerpt := func(text string) string {
		rest, _, _ := strings.Cut(text[max(lineStart, at-100):], "\n")
		return fmt.Sprintf("%#.250q (%d bytes in all)", rest, len(text))
	}
	return fmt.Sprintf("line %d:\n  released: %s\n  current:  %s",
		1+strings.Count(released[:at], "\n"), excerpt(released), excerpt(current))
}

func TestReaderNotesThatMayDiffer(t *testing.T) {
	const aboutV, aboutFile = `note: t.csv:2: column "v" is text`, `note: t.csv:1: taken as the header`
	released := outcome{notes: []string{aboutFile, aboutV}}
	for _, c := range []struct {
		name, sql string
		notes     []string
		allowed   bool
	}{
		{"unused column", "SELECT count(*), avg(n) FROM t", []string{aboutFile}, true},
		{"named column", "SELECT v FROM t", []string{aboutFile}, false},
		{"every column", "SELECT * FROM t", []string{aboutFile}, false},
		{"note about the file", "SELECT n FROM t", nil, false},
		{"another order", "SELECT v FROM t", []string{aboutV, aboutFile}, false},
		{"twice", "SELECT n FROM t", []string{aboutFile, aboutFile}, false},
	} {
		found := differences(c.sql, released, outcome{notes: c.notes})
		if allowed := len(found) == 0; allowed != c.allowed {
			t.Errorf("%s: allowed is %v; want %v", c.name, allowed, c.allowed)
		}
	}
}
