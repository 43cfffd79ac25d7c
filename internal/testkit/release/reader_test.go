//go:build release

package release

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// An input is the files and flags of a command line.
type input struct {
	name   string
	files  []file
	flags  string
	column string // the column that the input is about, if not v
	note   string // part of a note that the released command prints
	fails  string // part of the error that stops the released command, whatever the SQL
	advice string // what the current command adds to that error
	doubt  string // a column that can be read in two ways

	addedNote  string // the one note that the current command adds, if the SQL uses v
	skipLineIn string // the file, of several, that the current command names where it advises --skip-line
}

// A query is the rest of a command line.
type query struct {
	name, sql string
	format    string // json if empty
	db        bool   // run with --db, on a new database made by databaseSetup
	fails     string // part of the error that stops the released command
	unread    string // the file of which the current command notes that the SQL never reads it
}

// TestReader checks that the working tree's freqsql query answers as the released one does.
func TestReader(t *testing.T) {
	c := commands{released: releasedCommand(t), current: currentCommand(t)}
	for _, suite := range []struct {
		name    string
		inputs  []input
		queries []query
	}{
		{"csv", csvInputs, shapeQueries},
		{"jsonl", jsonInputs, shapeQueries},
		{"sources", sourceInputs, shapeQueries},
		{"types", typeInputs, typeQueries},
		{"broken", brokenInputs, brokenQueries},
		{"restart", restartInputs, restartQueries},
		{"sql", logInputs, sqlQueries},
		{"wide", wideInputs, wideQueries},
	} {
		t.Run(suite.name, func(t *testing.T) {
			for _, in := range suite.inputs {
				t.Run(in.name, func(t *testing.T) {
					t.Parallel()
					c.compareAll(t, in, suite.queries)
				})
			}
		})
	}
}

type commands struct{ released, current string }

func (c commands) compareAll(t *testing.T, in input, queries []query) {
	w := newWorkspace(t, c.released, in.files)
	for _, q := range queries {
		if in.column != "" {
			q.sql = wordPattern("v").ReplaceAllLiteralString(q.sql, in.column)
		}
		t.Run(q.name, func(t *testing.T) { c.compare(t, w, in, q) })
	}
}

func (c commands) compare(t *testing.T, w workspace, in input, q query) {
	flags := strings.Fields(in.flags)
	releasedFlags := flags
	// A doubt about an unused column stops only the released command, so that one is told to leave it be.
	if in.doubt != "" && !uses(q.sql, in.doubt) {
		if c.released == c.current {
			t.Skip("a command cannot differ from itself")
		}
		releasedFlags = slices.Concat(flags, []string{"--text", in.doubt})
		in.fails = ""
	}

	want := w.run(t, c.released, releasedFlags, q)
	checkCase(t, in, q, want)
	if in.advice != "" {
		want.errorText = strings.TrimSuffix(want.errorText, "\n") + in.advice + "\n"
	}
	if in.addedNote != "" && uses(q.sql, "v") {
		want.notes = append(want.notes, in.addedNote)
	}
	if q.unread != "" {
		want.notes = append(want.notes, "note: the SQL never reads "+q.unread+
			"; for one table of several files, give each the same name, as in t=a.csv t=b.csv or 't=*.csv'")
	}
	if in.skipLineIn != "" {
		want = want.withSkipLineIn(in.skipLineIn)
	}
	got := w.run(t, c.current, flags, q)
	if found := differences(q.sql, want, got); len(found) > 0 {
		t.Errorf("freqsql %q\n%s", w.arguments(flags, q), strings.Join(found, "\n"))
	}
}

// checkCase fails a case that does not do what it says, such as one whose SQL has a typo that stops both commands.
func checkCase(t *testing.T, in input, q query, released outcome) {
	t.Helper()
	fails := in.fails + q.fails
	notes := strings.Join(released.notes, "\n")
	ending := fmt.Sprintf("the released command exits with %d and %q", released.status, released.errorText)
	switch {
	case fails == "" && released.status != 0:
		t.Fatalf("bad case: %s; want success", ending)
	case !strings.Contains(released.errorText, fails):
		t.Fatalf("bad case: %s; want an error with %q", ending, fails)
	case !strings.Contains(notes, in.note):
		t.Fatalf("bad case: the released command notes %q; want %q", notes, in.note)
	}
}
