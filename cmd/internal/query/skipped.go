package query

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/freqsql/freqsql/internal/coverage"
	"github.com/freqsql/freqsql/internal/skipped"
)

// execute runs a statement, and returns the notes of its functions, which are to be printed if the run stands.
func (s *script) execute(ctx context.Context, index int, p *plan) (notes []string, err error) {
	st := s.statements[index]
	tally := skipped.Start()
	err = s.countAndRun(ctx, index, p, tally)
	counts := tally.Stop()
	if err != nil {
		return nil, err
	}
	for _, function := range slices.Sorted(maps.Keys(counts)) {
		subject := function
		if st.CountCalls(function) > 1 {
			subject = "the calls of " + function + " together"
		}
		note := counts[function].Note(subject)
		// With EXCLUDE, SQLite passes a row again for each frame that holds it.
		if st.ExcludesFromFrame() {
			note = skipped.Note(subject, "some rows")
		}
		notes = append(notes, note)
	}
	if text := tally.Lookalike(); text != "" {
		notes = append(notes, fmt.Sprintf("note: the states have both the number %s and the text '%[1]s', which are "+
			"two items; if they are one code, make each state with --text for that column", text))
	}
	return notes, nil
}

func (s *script) printNotes(notes []string) {
	for _, note := range notes {
		s.files.Bar.Hide()
		fmt.Fprintln(s.stderr, note)
	}
}

func (s *script) countAndRun(ctx context.Context, index int, p *plan, tally *skipped.Tally) error {
	onlyShowsResults, err := s.onlyShowsResults(ctx, s.statements[index])
	if err != nil {
		return err
	}
	groups, err := s.countBatches(ctx, index, p, tally)
	if err != nil {
		return err
	}
	restoreCache, err := s.db.makeRoomToSort(ctx, groups)
	if err != nil {
		return err
	}
	defer restoreCache()
	withdraw := p.allowShortcuts()
	defer withdraw()
	if onlyShowsResults {
		defer coverage.Ask()()
	}
	return s.db.run(ctx, s.statements[index], p.sql, s.printer)
}
