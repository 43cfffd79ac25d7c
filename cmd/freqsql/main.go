// Command freqsql finds the frequent items in databases and files with SQL.
package main

import (
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/freqsql/freqsql/internal/interrupt"
	"github.com/freqsql/freqsql/internal/render"
)

func main() {
	err := interrupt.Run(func(ctx context.Context) error { return newRootCommand().ExecuteContext(ctx) })
	if err != nil {
		// Errors quote file names and data, which may hold terminal escapes.
		fmt.Fprintln(os.Stderr, "freqsql:", render.Escape(err.Error()))
		os.Exit(interrupt.ExitCode(err))
	}
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "freqsql",
		Short:         "Find frequent items with SQL, in one pass and bounded memory",
		SilenceErrors: true,
		SilenceUsage:  true,
		// Suggestions span lines, and errors are escaped onto one.
		DisableSuggestions: true,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error { return fmt.Errorf("%w; usage: %s", err, cmd.UseLine()) })
	root.AddCommand(newQueryCommand())
	root.AddCommand(newScanCommand())
	root.AddCommand(newPgCommand())
	return root
}
