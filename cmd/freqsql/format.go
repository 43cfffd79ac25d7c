package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/freqsql/freqsql/cmd/internal/output/render"
)

// formatFlags are --format and --raw-csv.
type formatFlags struct {
	format render.Format
	isRaw  bool
}

func (f *formatFlags) add(cmd *cobra.Command) {
	f.format = render.Table
	cmd.Flags().Var(&f.format, "format", "how to print results")
	cmd.Flags().BoolVar(&f.isRaw, "raw-csv", false,
		"print CSV without the ' that keeps a spreadsheet from running text such as =1+1 or @kim")
}

func (f *formatFlags) chosen(cmd *cobra.Command) (render.Format, error) {
	if !f.isRaw {
		return f.format, nil
	}
	if cmd.Flags().Changed("format") && f.format != render.CSV {
		return "", fmt.Errorf("--raw-csv and --format %s contradict each other; give one", f.format)
	}
	return render.RawCSV, nil
}
