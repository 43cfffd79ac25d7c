package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/cmd/internal/query"
)

func newQueryCommand() *cobra.Command {
	request := query.Request{Format: render.Table}
	cmd := &cobra.Command{
		Use:   "query [--db FILE] [--format table|csv|json] SQL [FILE | NAME=FILE]...",
		Short: "Run SQL over files and a SQLite database",
		Long: `Run SQL over files and a SQLite database, and print every result. A file is CSV,
TSV, JSON Lines, a JSON array, an access log, a log with a #Fields line, plain
lines or Parquet. All but Parquet may be packed with gzip or zstd.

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
			if cmd.Flags().Changed("db") && request.Database == "" {
				return errors.New("--db is empty; want the path of a SQLite database")
			}
			request.SQL, request.Files = args[0], args[1:]
			request.Stdin, request.Stdout, request.Stderr = cmd.InOrStdin(), cmd.OutOrStdout(), cmd.ErrOrStderr()
			return query.Run(cmd.Context(), request)
		},
	}
	cmd.Flags().StringVar(&request.Database, "db", "",
		"an existing SQLite database `FILE` that the SQL may read and write")
	cmd.Flags().Var(&request.Format, "format", "how to print results")
	request.FileOptions.AddFlags(cmd.Flags())
	return cmd
}
