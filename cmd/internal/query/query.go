// Package query runs the SQL of freqsql query over files and a SQLite database.
//
// Each table of files is a table in the temp schema. While it can, it is a virtual table, which reads the
// files where they lie. It is copied into a stored table only for a statement that changes or indexes it,
// or that would scan it again and again (plan.go). An aggregate SELECT over one such table does not scan it at all:
// the executor counts its groups first, and SQLite reads those (batches.go).
//
// Only the columns that the SQL uses are given types (uses.go). The first statement runs on a guess of
// those types while its scan checks them, with its output held back and its writes uncommitted. If the guess
// proves wrong, it runs again (guess.go). So no statement has any effect before every file has been checked.
package query

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/cmd/internal/query/executor"
	"github.com/freqsql/freqsql/cmd/internal/query/statement"
)

// A Request is some SQL, with what it reads and where its results go.
type Request struct {
	SQL         string
	Database    string // the path of an existing database, or empty
	Files       []string
	FileOptions files.Options
	Format      render.Format

	Stdin          io.Reader
	Stdout, Stderr io.Writer
}

// A script is the statements of a request, while they run.
type script struct {
	db         *database
	statements []*statement.Statement
	files      *files.Files
	tables     []*table
	named      []*table // those that the SQL can reach; SQLite is told of no others
	output     *output
	stderr     io.Writer
	format     render.Format
	printer    *render.Printer

	batched        []*batchedSelect // of the statement that is running
	leftToSQLite   map[selectID]bool
	groupBudget    int
	selectsBatched int // so far
	comparisons    map[*statement.Statement][]statement.Comparison
}

// Run executes every statement and prints every result. The first error stops the rest.
func Run(ctx context.Context, request Request) error {
	s, err := open(ctx, request)
	if err != nil {
		return err
	}
	defer s.close()
	writtenDatabase := request.Database
	mayWrite := func(st *statement.Statement) bool { return st.Kind() != statement.Reading }
	if !slices.ContainsFunc(s.statements, mayWrite) {
		writtenDatabase = ""
	}
	return withTemporaryFolder(s.run(ctx), writtenDatabase)
}

func open(ctx context.Context, request Request) (*script, error) {
	statements := statement.Split(request.SQL)
	if len(statements) == 0 {
		return nil, errors.New("the SQL holds no statement")
	}
	db, err := openDatabase(request.Database)
	if err != nil {
		return nil, err
	}
	request.FileOptions.IsNamed = func(table string) bool {
		return slices.ContainsFunc(
			statements,
			func(st *statement.Statement) bool { return st.NamesTable(input.FoldCase(table)) },
		)
	}
	opened, err := files.List(request.Files, request.FileOptions, request.Stdin, request.Stderr)
	if err != nil {
		db.close()
		return nil, err
	}
	s := &script{db: db, statements: statements, files: opened, stderr: request.Stderr, format: request.Format}
	s.leftToSQLite = map[selectID]bool{}
	s.groupBudget = executor.DefaultBudget
	s.output = &output{to: request.Stdout, bar: opened.Bar}
	s.printer = render.NewPrinter(s.output, s.format)
	for _, t := range opened.Tables {
		added := newTable(ctx, db, t)
		added.reliedOnPaths = leaveOutFiles(t, statements)
		s.tables = append(s.tables, added)
	}
	if err := opened.Start(ctx); err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func (s *script) close() {
	s.output.discard()
	s.db.close()
	s.files.Close()
	for _, t := range s.tables {
		t.virtual.Close()
	}
}

func (s *script) run(ctx context.Context) error {
	defer addProcessors(1)()
	observesStorage := s.observesStorage()
	for _, t := range s.tables {
		if err := t.checkNameIsFree(ctx); err != nil {
			return err
		}
		namesIt := func(st *statement.Statement) bool { return st.NamesTable(t.name) }
		if observesStorage || slices.ContainsFunc(s.statements, namesIt) {
			s.named = append(s.named, t)
		}
	}
	if err := s.addHiddenColumns(ctx); err != nil {
		return err
	}
	if err := s.findUses(ctx); err != nil {
		return err
	}
	if err := s.checkSyntaxOfFirst(ctx); err != nil {
		return err
	}
	firstIsDone, err := s.tryOnGuess(ctx)
	if err != nil {
		return err
	}
	next := 1
	if !firstIsDone {
		next = 0
		if err := s.settleAndReport(ctx); err != nil {
			return err
		}
	}
	for i := next; i < len(s.statements); i++ {
		if err := s.runSettled(ctx, i); err != nil {
			return s.statementError(ctx, i, err)
		}
	}
	if s.db.inTransaction() {
		return errors.New("the SQL left a transaction open, so it was rolled back; end it with COMMIT")
	}
	s.noteUnreadFiles()
	return nil
}

// observesStorage reports whether all tables must be copied before the first statement.
func (s *script) observesStorage() bool {
	return slices.ContainsFunc(s.statements, (*statement.Statement).ObservesStorage)
}

// checkSyntaxOfFirst reports a first statement that SQLite refuses as the parser did, before files are read for it.
func (s *script) checkSyntaxOfFirst(ctx context.Context) error {
	first := s.statements[0]
	if first.Tree != nil {
		return nil
	}
	return s.statementError(ctx, 0, s.db.prepare(first.Text))
}

func (s *script) settleAndReport(ctx context.Context) error {
	if err := s.settle(ctx, s.tables); err != nil {
		return err
	}
	if err := s.files.Report(); err != nil {
		return err
	}
	if s.observesStorage() {
		return copyAll(ctx, s.tables)
	}
	return nil
}

// settle checks some tables and decides their types. This may discover a new column that the SQL uses.
func (s *script) settle(ctx context.Context, tables []*table) error {
	for {
		gained, err := s.settleColumnsInUse(ctx, tables)
		if err != nil || !gained {
			return err
		}
		if err := s.findUses(ctx); err != nil {
			return err
		}
	}
}

// settleColumnsInUse reports whether some table now has other columns than when their uses were found.
func (s *script) settleColumnsInUse(ctx context.Context, tables []*table) (gained bool, err error) {
	for _, t := range tables {
		if err := t.files.Settle(ctx); err != nil {
			// An earlier table may have a broken row too.
			return false, cmp.Or(s.files.Settle(ctx), err)
		}
		gained = gained || t.hasGainedColumns()
	}
	return gained, nil
}

func (s *script) runSettled(ctx context.Context, index int) error {
	if err := s.checkDefinition(ctx, index); err != nil {
		return err
	}
	s.files.Bar.Show()
	for {
		p, err := s.planStatement(ctx, index)
		var notes []string
		if err == nil {
			notes, err = s.execute(ctx, index, p)
		}
		s.dropGroups()
		if !errors.Is(err, executor.ErrLeftToSQLite) {
			s.printNotes(notes)
			if err == nil {
				s.printNotes(s.notesOnTimes(ctx, s.statements[index]))
			}
			return err
		}
	}
}

// statementError adds advice to a statement's error, and says which statement failed if there are several.
func (s *script) statementError(ctx context.Context, index int, err error) error {
	err = s.withNames(ctx, s.statements[index], s.withUsage(index, err))
	if err == nil || len(s.statements) == 1 {
		return err
	}
	return fmt.Errorf("statement %d: %w", index+1, err)
}
