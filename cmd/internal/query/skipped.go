package query

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/freqsql/freqsql/internal/skipped"
)

// execute runs a statement, and returns its notes about invalid=skip, which are to be printed if the run stands.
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
	return notes, nil
}

func (s *script) printNotes(notes []string) {
	for _, note := range notes {
		s.files.Bar.Hide()
		fmt.Fprintln(s.stderr, note)
	}
}

func (s *script) countAndRun(ctx context.Context, index int, p *plan, tally *skipped.Tally) error {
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
	return s.db.run(ctx, s.statements[index], p.sql, s.printer)
}
