package query

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/mattn/go-sqlite3"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/cmd/internal/query/executor"
	"github.com/freqsql/freqsql/cmd/internal/query/statement"
)

// tryOnGuess runs the first statement on the guessed types, if it scans files, so that one pass both
// checks and counts them. If it returns false and no error, the statement has had no effect.
func (s *script) tryOnGuess(ctx context.Context) (isDone bool, err error) {
	defer s.dropGroups()
	p, err := s.planOnGuess(ctx)
	if p == nil {
		return false, err
	}
	first := s.statements[0]
	mayRunAgain := true
	for _, t := range s.tables {
		mayPassBudget := func(b *batchedSelect) bool { return b.Job.MayPassBudget() }
		if s.isOnlyScan(p, t) && !slices.ContainsFunc(s.batchesOf(p, t), mayPassBudget) {
			t.files.ReadOnce()
		}
		mayRunAgain = mayRunAgain && t.files.CanBeReadAgain()
	}
	if first.Kind() == statement.Writing {
		if err := s.db.exec(ctx, "BEGIN"); err != nil {
			return false, err
		}
	}
	s.output.hold(mayRunAgain)
	guesses := s.guesses()
	notes, failure := s.execute(ctx, 0, p)
	if s.output.err != nil {
		return false, s.output.err
	}

	isRight := false
	if !errors.Is(failure, errTooMuchToHold) {
		isRight, err = s.checkGuesses(ctx, p, guesses, failure == nil)
	}
	if !isRight {
		clear(s.leftToSQLite) // the wrong types may have been the cause
	}
	isRight = isRight && !errors.Is(failure, executor.ErrLeftToSQLite)
	if err == nil && isRight {
		err = s.files.Report()
	}
	if err != nil {
		return false, err // closing the database rolls back
	}
	if !isRight {
		return false, s.undo(ctx)
	}
	// A statement that failed has undone itself, except for what OR FAIL keeps.
	if s.db.inTransaction() {
		failure = cmp.Or(failure, s.db.exec(ctx, "COMMIT"))
	}
	failure = cmp.Or(failure, s.output.release())
	s.printNotes(notes)
	s.dropGroups()
	if failure == nil {
		s.printNotes(s.notesOnTimes(ctx, first))
	}
	return true, s.statementError(ctx, 0, failure)
}

// planOnGuess returns nil if the first statement should wait until the files are settled.
func (s *script) planOnGuess(ctx context.Context) (*plan, error) {
	isAmbiguous := func(t *table) bool { return t.files.Ambiguity() != nil }
	isUnsettled := func(t *table) bool { return !t.files.IsSettled() }
	if !s.statements[0].Kind().CanBePrepared() || s.observesStorage() || slices.ContainsFunc(s.tables, isAmbiguous) {
		return nil, nil
	}
	// Tables that the statement does not name must be checked all the same.
	isNamed := func(t *table) bool { return s.statements[0].NamesTable(t.name) }
	if !slices.ContainsFunc(s.tables, func(t *table) bool { return isNamed(t) && isUnsettled(t) }) {
		return nil, nil
	}
	if err := s.settle(ctx, slices.DeleteFunc(slices.Clone(s.tables), isNamed)); err != nil {
		return nil, err
	}
	p, err := s.planStatement(ctx, 0)
	if err != nil {
		s.dropGroups()
		return nil, s.errorIfFinal(ctx, err)
	}
	scansUnsettled := slices.ContainsFunc(s.tables, func(t *table) bool {
		return isUnsettled(t) && s.readsOf(p, t) > 0
	})
	if !scansUnsettled || slices.ContainsFunc(s.tables, isAmbiguous) {
		s.forgetScans()
		return nil, nil
	}
	return p, nil
}

// errorIfFinal returns the first statement's error at once, if reading the rest of the files could not fix it.
func (s *script) errorIfFinal(ctx context.Context, err error) error {
	if _, isFromSQLite := errors.AsType[sqlite3.Error](err); !isFromSQLite {
		return err
	}
	if isSQLError(err) && s.newColumnsMayFix(ctx, s.statements[0]) {
		return nil
	}
	return s.statementError(ctx, 0, err)
}

// newColumnsMayFix reports whether a later row could bring a column that a statement names, or change their number.
func (s *script) newColumnsMayFix(ctx context.Context, st *statement.Statement) bool {
	resolution := s.db.resolveNow(ctx, st)
	if len(resolution.UnknownTables) > 0 {
		return false
	}
	return slices.ContainsFunc(s.tables, func(t *table) bool {
		countMatters := st.MayReadEveryColumn(t.name) || st.InsertsWholeRows(t.name)
		return t.files.MayGainColumns() && (countMatters || len(resolution.UnknownColumns) > 0)
	})
}

// isOnlyScan reports whether the SQL reads a table in one scan, on which later columns have no bearing.
func (s *script) isOnlyScan(p *plan, t *table) bool {
	if len(s.statements) > 1 || s.readsOf(p, t) != 1 {
		return false
	}
	// A wrong guess about another table would run the statement again.
	othersAreSettled := !slices.ContainsFunc(s.tables, func(other *table) bool {
		return other != t && !other.files.IsSettled()
	})
	return othersAreSettled && (!t.files.MayGainColumns() || s.statements[0].IgnoresOtherColumns(t.name, t.names))
}

func (s *script) guesses() []files.Guess {
	guesses := make([]files.Guess, len(s.tables))
	for i, t := range s.tables {
		guesses[i] = t.files.Guess()
	}
	return guesses
}

// checkGuesses settles the files after the first statement has run, and reports whether its types were right.
func (s *script) checkGuesses(ctx context.Context, p *plan, guesses []files.Guess, hasSucceeded bool) (bool, error) {
	if err := ctx.Err(); err != nil {
		return false, err
	}
	first := s.statements[0]
	var unsettled []*table
	for _, t := range s.tables {
		// As after LIMIT, the statement may have what it needs long before a file ends.
		mayStop := hasSucceeded && first.Kind() == statement.Reading && s.isOnlyScan(p, t)
		if mayStop && t.files.StopEarly() {
			continue
		}
		unsettled = append(unsettled, t)
	}
	gained, err := s.settleColumnsInUse(ctx, unsettled)
	if err != nil {
		return false, err
	}
	gainMatters := len(s.statements) > 1 || slices.ContainsFunc(s.tables, func(t *table) bool {
		return t.hasGainedColumns() && !first.IgnoresOtherColumns(t.name, t.names)
	})
	if gained && gainMatters {
		if first.Kind() == statement.Writing {
			return false, nil // what it has written may keep it from being prepared again
		}
		if err := s.settle(ctx, unsettled); err != nil {
			return false, err
		}
	}
	return slices.Equal(guesses, s.guesses()), nil
}

func (s *script) undo(ctx context.Context) error {
	s.output.discard()
	s.printer = render.NewPrinter(s.output, s.format)
	s.forgetScans()
	if s.db.inTransaction() {
		return s.db.exec(ctx, "ROLLBACK")
	}
	return nil
}

// forgetScans is for a first statement that is going to be planned again.
func (s *script) forgetScans() {
	for _, t := range s.tables {
		t.scans = 0
	}
}
