package files

import (
	"cmp"
	"context"
	"io"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/output/progress"
)

// ListFiles returns the files that an argument stands for now, which may not exist.
func ListFiles(arg string) ([]string, error) {
	found, err := filesOfArg(arg)
	var paths []string
	for _, f := range found {
		if f.note == "" {
			paths = append(paths, f.path)
		}
	}
	return paths, err
}

// OpenLive is [Open] for one file that is still being written, whose bytes come from content. It waits for the first
// line. Bad rows are left out. The table is never settled, and its one scan must be [StagedScan.NextLive].
func OpenLive(ctx context.Context, path string, content io.Reader, options Options) (*Files, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	options.IsLive = true
	if !options.SkipsBadRows() {
		options.BadRows = input.BadRowsSkip
	}
	fs := &Files{Bar: progress.New(io.Discard), stderr: io.Discard, options: &options}
	source := &file{Source: &input.Source{Path: path}}
	source.ReadLive(content)
	t := &Table{Name: options.OneTable, sources: []*file{source}, meter: fs.Bar}
	t.schema = newSchema(&options)
	t.readPaths()
	fs.Tables = []*Table{t}
	if err := cmp.Or(assignSkipLines(options.skipLineArgs, fs.Tables), t.guess(ctx)); err != nil {
		fs.Close()
		return nil, err
	}
	return fs, nil
}

// ExpectKey gives a live table a column for a key that no row has had so far. It fails if its rows have no keys.
func (t *Table) ExpectKey(key string) bool {
	if !t.options.IsLive || len(t.byKey) == 0 && len(t.fields) > 0 {
		return false
	}
	_, err := t.matchKey(key, t.sources[0].At(1))
	t.decideColumns()
	return err == nil
}

// ColumnNotes returns the notes about the columns in use, for a live table, which has no end at which to report.
func (t *Table) ColumnNotes() (notes []string) {
	for _, f := range t.fields {
		if f.isUsed {
			notes = append(notes, f.Notes...)
		}
	}
	return notes
}

// Types returns the type of each column in SQL. It is empty where a live table may give values of several.
func (t *Table) Types() []string {
	types := make([]string, len(t.shown))
	for column, f := range t.shown {
		if !t.options.IsLive || f.isFromPath || f.Type == cell.Text && !f.isUnknown() && !f.IsDate {
			types[column] = f.Type.String()
		}
	}
	return types
}

// A LiveBatch is what came of the lines that arrived together.
type LiveBatch[P Product] struct {
	Product P
	HasRows bool
	// BadRows were left out, and Fault is why the first was, if that is known.
	BadRows int
	Fault   string
}

// NextLive is [StagedScan.Next] for a table from [OpenLive]. It waits for one batch only.
func (s *StagedScan[P]) NextLive(ctx context.Context) (next LiveBatch[P], err error) {
	s.scan.pass.isEndless = true
	b, err := s.scan.pass.next(ctx)
	if err != nil {
		return next, err
	}
	next.BadRows, next.Fault = b.BadRows()
	next.HasRows = len(b.Lines) > 0
	if next.HasRows {
		next.Product = b.product.(P)
	}
	return next, nil
}
