package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/freqsql/freqsql/cmd/internal/cli/hugepages"
	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/cmd/internal/query"
)

func newQueryCommand() *cobra.Command {
	var request query.Request
	var format formatFlags
	var databases []string
	cmd := &cobra.Command{
		Use:   "query [--db FILE] [--format table|csv|json] SQL [FILE | NAME=FILE]...",
		Short: "Run SQL over files and a SQLite database",
		Long: `Run SQL over files and a SQLite database, and print every result. A file is CSV,
TSV, JSON Lines, a JSON array, an access log, a log with a #Fields line, logfmt,
plain lines or Parquet. All but Parquet may be packed with gzip or zstd.

Each FILE becomes a table named after it, less its extensions; - is the table
stdin. Files given one NAME form one table, and so do those below a folder.`,
		Example: `  freqsql query 'SELECT topk(url, 10) FROM requests' requests.csv
  freqsql query 'SELECT topk(sku, 5, quantity) FROM sales' 'sales=2024/*.csv'
  freqsql query --db app.db --format json 'SELECT heavy_hitters(ip, 0.01) FROM logins'`,
		DisableFlagsInUseLine: true,
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if len(args) == 0 {
				return errors.New("no SQL given; usage: " + cmd.UseLine())
			}
			if _, err := os.Stat(args[0]); err == nil {
				return fmt.Errorf("%s is a file, but the SQL comes first; usage: %s", args[0], cmd.UseLine())
			}
			hugepages.Request()
			request.Database, err = chooseDatabase(databases, cmd.ErrOrStderr())
			if err != nil {
				return err
			}
			request.Format, err = format.chosen(cmd)
			if err != nil {
				return err
			}
			request.SQL, request.Files = args[0], args[1:]
			request.Stdin, request.Stdout, request.Stderr = cmd.InOrStdin(), cmd.OutOrStdout(), cmd.ErrOrStderr()
			return query.Run(cmd.Context(), request)
		},
	}
	cmd.Flags().StringArrayVar(&databases, "db", nil,
		"an existing SQLite database `FILE` that the SQL may read and write")
	format.add(cmd)
	request.FileOptions.AddFlags(cmd.Flags())
	return cmd
}

// chooseDatabase takes the last of the values of --db.
func chooseDatabase(paths []string, stderr io.Writer) (string, error) {
	if len(paths) == 0 {
		return "", nil
	}
	last := paths[len(paths)-1]
	if last == "" {
		return "", errors.New("--db is empty; want the path of a SQLite database")
	}
	if len(paths) > 1 {
		fmt.Fprintf(
			stderr,
			"note: only the last --db is opened, %s; for another, start the SQL with ATTACH 'FILE' AS name;\n",
			render.Escape(last),
		)
	}
	return last, nil
}
