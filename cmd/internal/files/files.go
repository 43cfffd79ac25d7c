// Package files reads the files named on a command line as typed tables. It knows no SQL engine.
//
// A table is one or more sources with the same columns. A source is the bytes of one file, which are
// unpacked, decoded and cut into blocks of whole lines. A pass reads a table once: its workers turn
// blocks into batches on every core, copying out the cells of the few fields that it takes, and it
// receives the batches in order. Memory does not grow with the input.
//
// The parts are layers: input gives blocks of text, cell has the batches and the interface of a format,
// and infer decides types. Each format is a package above those three, with an entry in formats.go.
//
// A column's type holds over all its rows, so it is known only after a pass has surveyed every value.
// [Open] guesses the types from the first block, and [Table.Use] says which columns matter. From there:
//
//   - [Table.Settle] and then [Table.Scan] take two passes, and the scan's values are final.
//   - [Table.Scan] and then [Table.Settle] take one. The values count only if Settle succeeds and
//     leaves [Table.Guess] as it was; otherwise the caller scans again.
//
// Input that can be read in two ways gives an error that names the flag which decides. What is read
// in the likelier way, or is probably not what the user expects, gets a note.
package files

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/output/progress"
)

// Files is the tables of a command line, with the progress bar and the notes that reading them shows.
type Files struct {
	Tables  []*Table
	Bar     *progress.Bar
	stderr  io.Writer
	options *Options
}

// Open reads the start of the FILE and NAME=FILE arguments. The caller must close the result.
func Open(ctx context.Context, args []string, options Options, stdin io.Reader, stderr io.Writer) (*Files, error) {
	files, err := List(args, options, stdin, stderr)
	if err != nil {
		return nil, err
	}
	if err := files.Start(ctx); err != nil {
		files.Close()
		return nil, err
	}
	return files, nil
}

// List is the first half of [Open]. It finds the files, and opens none.
func List(args []string, options Options, stdin io.Reader, stderr io.Writer) (*Files, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	files := &Files{Bar: progress.New(stderr), stderr: stderr, options: &options}
	if err := files.list(args, stdin); err != nil {
		files.Close()
		return nil, err
	}
	return files, nil
}

func (fs *Files) list(args []string, stdin io.Reader) (err error) {
	fs.Tables, err = parseArgs(args, fs.options, fs.Bar)
	if err != nil {
		return err
	}
	if err := assignSkipLines(fs.options.skipLineArgs, fs.Tables); err != nil {
		return err
	}
	for _, t := range fs.Tables {
		for _, s := range t.sources {
			if err := s.Locate(stdin); err != nil {
				return err
			}
		}
		t.readPaths()
	}
	return nil
}

// Start is the second half of [Open].
func (fs *Files) Start(ctx context.Context) error {
	for i, t := range fs.Tables {
		// One writer may fill several pipes in turn, so each is read to its end before the next is opened.
		if t.hasPipe() && slices.ContainsFunc(fs.Tables[:i], (*Table).hasPipe) {
			if err := settle(ctx, fs.Tables[:i]); err != nil {
				return err
			}
		}
		if err := t.guess(ctx); err != nil {
			// The error to report is the first in file order.
			return cmp.Or(settle(ctx, fs.Tables[:i]), err)
		}
	}
	return fs.checkNames(ctx, fs.options.TextColumns)
}

func settle(ctx context.Context, tables []*Table) error {
	for _, t := range tables {
		if err := t.Settle(ctx); err != nil {
			return err
		}
	}
	return nil
}

// Settle settles every table, and returns the first broken row in file order.
func (fs *Files) Settle(ctx context.Context) error { return settle(ctx, fs.Tables) }

// SettleEveryColumn uses and settles all columns, also those that only late rows bring.
func (fs *Files) SettleEveryColumn(ctx context.Context) error {
	for _, t := range fs.Tables {
		t.Use(EveryColumn)
		for !t.IsSettled() {
			if err := t.Settle(ctx); err != nil {
				return err
			}
			t.Use(EveryColumn)
		}
	}
	return nil
}

func (fs *Files) checkNames(ctx context.Context, textColumns []string) error {
	for _, name := range textColumns {
		if fs.hasField(name) {
			continue
		}
		// It may be a key that JSON has only further down.
		if err := fs.Settle(ctx); err != nil {
			return err
		}
		if !fs.hasField(name) {
			return fmt.Errorf("--text is %q, but no file has such a column; give the flag once for each column", name)
		}
	}
	return nil
}

func (fs *Files) hasField(name string) bool {
	return slices.ContainsFunc(fs.Tables, func(t *Table) bool {
		isIt := func(hidden string) bool { return input.FoldCase(hidden) == input.FoldCase(name) }
		return t.byName[input.FoldCase(name)] != nil || slices.ContainsFunc(t.HiddenColumns(), isIt)
	})
}

// Report returns the first ambiguity in a column in use. If there is none, it prints what a user should
// know about how the files were read, a line each.
func (fs *Files) Report() error {
	for _, t := range fs.Tables {
		if err := t.Ambiguity(); err != nil {
			return err
		}
	}
	fs.Bar.Hide() // or it would draw over the notes
	defer fs.Bar.Show()
	for _, t := range fs.Tables {
		t.printNotes(fs.stderr)
	}
	return nil
}

// Close erases the progress bar, and frees the disk space that holds piped input.
func (fs *Files) Close() {
	fs.Bar.Close()
	for _, t := range fs.Tables {
		t.close()
	}
}
