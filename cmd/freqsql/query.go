package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/freqsql/freqsql/internal/progress"
	"github.com/freqsql/freqsql/internal/render"
	"github.com/freqsql/freqsql/internal/tabular"
)

func newQueryCommand() *cobra.Command {
	var dbPath string
	var fileOptions tabular.Options
	format := render.Table
	cmd := &cobra.Command{
		Use:   "query [--db FILE] [--format table|csv|json] SQL [FILE | NAME=FILE]...",
		Short: "Run SQL over files and a SQLite database",
		Long: `Run SQL over files and a SQLite database, and print every result. A file is CSV,
TSV, JSON Lines or plain lines, and may be packed with gzip or zstd.

Each FILE becomes a table named after it, less its extensions; - is the table
stdin. Files given one NAME form one table.`,
		Example: `  freqsql query 'SELECT topk(url, 10) FROM requests' requests.csv
  freqsql query 'SELECT topk(sku, 5, quantity) FROM sales' 'sales=2024/*.csv'
  freqsql query --db app.db --format json 'SELECT heavy_hitters(ip, 0.01) FROM logins'`,
		DisableFlagsInUseLine: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("no SQL given; usage: " + cmd.UseLine())
			}
			if _, err := os.Stat(args[0]); err == nil {
				return fmt.Errorf("%s is a file, but the SQL comes first; usage: %s", args[0], cmd.UseLine())
			}
			if cmd.Flags().Changed("db") && dbPath == "" {
				return errors.New("--db is empty; want the path of a SQLite database")
			}
			statements := splitStatements(args[0])
			if len(statements) == 0 {
				return errors.New("the SQL holds no statement")
			}
			db, err := openDatabase(dbPath)
			if err != nil {
				return err
			}
			defer db.close()
			if err := loadFiles(cmd.Context(), db, args[1:], fileOptions, cmd.InOrStdin(), cmd.ErrOrStderr()); err != nil {
				return err
			}
			return runStatements(cmd.Context(), db, statements, render.NewPrinter(cmd.OutOrStdout(), format))
		},
	}
	cmd.Flags().StringVar(&dbPath, "db", "", "an existing SQLite database `FILE` that the SQL may read and write")
	cmd.Flags().Var(&format, "format", "how to print results")
	fileOptions.AddFlags(cmd.Flags())
	return cmd
}

func loadFiles(ctx context.Context, db *database, args []string, options tabular.Options, stdin io.Reader, stderr io.Writer) error {
	bar := progress.New(stderr)
	defer bar.Close()
	tables, err := tabular.Open(ctx, args, options, stdin, bar)
	if err != nil {
		return err
	}
	defer tables.Close()
	defer func() {
		bar.Close() // or it would draw over the notes
		tables.PrintNotes(stderr)
	}()
	bar.Start("loading", tables.Size())
	for _, table := range tables {
		if err := db.load(ctx, table, bar); err != nil {
			return fmt.Errorf("loading table %q: %w", table.Name, err)
		}
	}
	return nil
}

func runStatements(ctx context.Context, db *database, statements []statement, printer *render.Printer) error {
	for i, s := range statements {
		if err := db.run(ctx, s, printer); err != nil {
			if len(statements) > 1 {
				return fmt.Errorf("statement %d: %w", i+1, err)
			}
			return err
		}
	}
	if db.inTransaction() {
		return errors.New("the SQL left a transaction open, so it was rolled back; end it with COMMIT")
	}
	return nil
}
