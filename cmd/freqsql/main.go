// Command freqsql finds the frequent items in databases and files with SQL.
package main

import (
	"cmp"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/freqsql/freqsql/cmd/internal/cli/completion"
	"github.com/freqsql/freqsql/cmd/internal/cli/interrupt"
	"github.com/freqsql/freqsql/cmd/internal/cli/version"
	"github.com/freqsql/freqsql/cmd/internal/output/render"
)

func main() {
	if err := runCommand(); err != nil {
		// Errors quote file names and data, which may hold terminal escapes.
		fmt.Fprintln(os.Stderr, "freqsql:", render.Escape(err.Error()))
		os.Exit(interrupt.ExitCode(err))
	}
}

func runCommand() error {
	stopProfile, err := startProfile()
	if err != nil {
		return err
	}
	root := newRootCommand()
	completion.Add(root, os.Args[1:])
	err = interrupt.Run(root.ExecuteContext)
	return cmp.Or(err, stopProfile())
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "freqsql",
		Short: "Find frequent items with SQL, in one pass and bounded memory",
		Example: `  freqsql top url requests.csv
  freqsql describe requests.csv
  freqsql query 'SELECT topk(url, 10) FROM requests' requests.csv
  freqsql scan requests 'hhh_prefix(ip, 0.01)' logs/*.db
  freqsql pg add top_urls public.requests 'topk(url, 100)'`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
		// Suggestions span lines, and errors are escaped onto one.
		DisableSuggestions: true,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; usage: %s", err, cmd.UseLine())
	})
	root.AddCommand(newTopCommand())
	root.AddCommand(newQueryCommand())
	root.AddCommand(newDescribeCommand())
	root.AddCommand(newScanCommand())
	root.AddCommand(newPgCommand())
	return root
}
