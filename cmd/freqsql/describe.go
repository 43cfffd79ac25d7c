package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/cmd/internal/query/describe"
)

func newDescribeCommand() *cobra.Command {
	var options files.Options
	var top int
	format := render.Table
	cmd := &cobra.Command{
		Use:   "describe [--format table|csv|json] [--top N] FILE...",
		Short: "Show the columns of files, with their NULLs and most frequent values",
		Long: `Show each column's name, type, share of NULLs and most frequent values, in one
pass and bounded memory. A count that is not exact comes with its bounds.

Files are read as by freqsql query: - is standard input, and files given one
name, as in NAME=FILE, form one table.`,
		Example: `  freqsql describe orders.csv
  freqsql describe --top 10 access.log access.log.1
  freqsql describe --null NA --format json 'sales=2024/*.csv'
  head -n 100000 events.jsonl | freqsql describe -`,
		DisableFlagsInUseLine: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("no file given; want a path, or - for standard input; usage: " + cmd.UseLine())
			}
			if top < 1 || top > describe.MaxTop {
				return fmt.Errorf("--top is %d; want 1 to %d, or topk in freqsql query for more", top, describe.MaxTop)
			}
			opened, err := files.Open(cmd.Context(), args, options, cmd.InOrStdin(), cmd.ErrOrStderr())
			if err != nil {
				return err
			}
			profiles, err := describe.Tables(cmd.Context(), opened, top)
			opened.Close() // erases the progress bar
			if err != nil {
				return err
			}
			return render.Profiles(cmd.OutOrStdout(), format, profiles)
		},
	}
	cmd.Flags().Var(&format, "format", "how to print the columns")
	cmd.Flags().IntVar(&top, "top", 3, "list up to `N` values of each column")
	options.AddFlags(cmd.Flags())
	return cmd
}
