package main

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/freqsql/freqsql/cmd/internal/cli/hugepages"
	"github.com/freqsql/freqsql/cmd/internal/top"
)

func newTopCommand() *cobra.Command {
	var request top.Request
	var format formatFlags
	cmd := &cobra.Command{
		Use:   "top [flags] [KEY] [FILE]...",
		Short: "Rank the most frequent lines, or values of a column, with no SQL",
		Long: `Rank the most frequent values of KEY: a column, an expression of SQL, or several
with commas between them. With no KEY it counts whole lines.

Files are read as by freqsql query, and all make one table. With none it reads
standard input. The last line says whether the counts are exact.`,
		Example: `  cut -f1 visits.tsv | freqsql top
  freqsql top url access.log* --where 'status >= 500' --since 1h
  freqsql top ip,agent access.log --weight bytes
  freqsql top ip /var/log/nginx/access.log --follow --window 5m`,
		DisableFlagsInUseLine: true,
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			request.Format, err = format.chosen(cmd)
			if err != nil {
				return err
			}
			if !request.Follow {
				hugepages.Request()
			}
			request.Stdin, request.Stdout, request.Stderr = cmd.InOrStdin(), cmd.OutOrStdout(), cmd.ErrOrStderr()
			request.Key, request.Files = splitKey(cmd, args)
			if in, isFile := request.Stdin.(*os.File); isFile && len(request.Files) == 0 &&
				term.IsTerminal(int(in.Fd())) {
				return errors.New("no file given, and nothing is piped in; usage: " + cmd.UseLine())
			}
			return top.Run(cmd.Context(), request)
		},
	}
	flags := cmd.Flags()
	flags.IntVarP(&request.K, "top", "k", 10, "list `N` items")
	flags.StringVar(&request.Weight, "weight", "", "rank by the sum of an `EXPR`, such as bytes")
	flags.StringVar(&request.Distinct, "distinct", "", "rank by the number of different values of an `EXPR`")
	flags.BoolVar(&request.Prefixes, "prefixes", false, "list the heavy subnets, folders or domains")
	flags.StringVar(&request.Where, "where", "", "count only the rows that meet an `EXPR`")
	flags.StringVar(&request.GroupBy, "group-by", "", "give each value of an `EXPR` a ranking of its own")
	flags.StringVar(&request.Time, "time", "", "the `EXPR` of a row's time (default: the one column of times)")
	flags.StringVar(&request.Since, "since", "", "count rows from a `TIME` on, or of the last span such as 10m")
	flags.StringVar(&request.Until, "until", "", "count rows before a `TIME`, or before the last span such as 10m")
	flags.BoolVar(&request.Changes, "changes", false, "list what rose and fell against the span before --since")
	flags.BoolVarP(&request.Follow, "follow", "f", false, "go on counting what arrives, until Ctrl-C")
	flags.Var(
		(*durationFlag)(&request.Window),
		"window",
		"with --follow, count only the rows of the last span, such as 5m",
	)
	flags.Var((*durationFlag)(&request.Every), "every", "with --follow, how often to answer (default 1s)")
	format.add(cmd)
	request.FileOptions.AddFlags(flags)
	return cmd
}

var (
	fileLike = regexp.MustCompile(`^[^\s()'",|]*\.(log|txt|csv|tsv|json|jsonl|parquet|gz|zst|\d+)$|^\.{0,2}/`)
	nameLike = regexp.MustCompile(`^\w+$`)
)

// splitKey takes the first argument for a file if there is such a file, or if it is named like one.
func splitKey(cmd *cobra.Command, args []string) (key string, paths []string) {
	if len(args) == 0 {
		return "", nil
	}
	first := args[0]
	matches, _ := filepath.Glob(first) // an expression may be no pattern
	_, notFound := os.Stat(first)
	if notFound != nil && len(matches) == 0 && first != "-" && !fileLike.MatchString(first) {
		return first, args[1:]
	}
	if nameLike.MatchString(first) && len(args) > 1 && !strings.HasPrefix(args[1], first) {
		cmd.PrintErrf("note: %s is read as a file; for a column of that name, write '\"%[1]s\"'\n", first)
	}
	return "", args
}
