package files

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/pflag"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/files/weblog"
)

// Options settle what files leave open. They apply to every file, and the zero value leaves
// everything to be detected.
type Options struct {
	input.Options
	skipLineArgs []string
	logFormatArg string
	logLayout    *weblog.Definition // from logFormatArg

	// IsNamed reports whether the SQL names a table. If it is nil, no log joins the table of another name.
	IsNamed func(table string) bool
	// OneTable, unless it is empty, is the name of the table that all the files make.
	OneTable string

	// BlockBytes is for tests, in place of the usual size.
	BlockBytes int
}

// AddFlags declares the flags that set o, which every command that reads files shares.
func (o *Options) AddFlags(flags *pflag.FlagSet) {
	flags.StringVar(&o.Format, "input", "",
		"read files as `FORMAT`: "+formatNames()+" (default: by extension and content)")
	flags.StringVar(&o.logFormatArg, "log-format", "",
		"read logs by a `DEFINITION` from the server's configuration: nginx's log_format or Apache's LogFormat")
	flags.StringVar(&o.Encoding, "encoding", "",
		"the `NAME` of the encoding of files with no byte-order mark, as in windows-1252 (default UTF-8)")
	flags.StringVar(&o.Separator, "separator", "", "the `CHARACTER` between fields, or tab (default: detected)")
	flags.BoolVar(&o.NoQuotes, "no-quotes", false, `read " as an ordinary character`)
	flags.BoolVar(&o.NoHeader, "no-header", false,
		"read the first row as data, and name the columns column1, column2, ...")
	flags.IntVar(&o.HeaderLine, "header-line", 0,
		"the header is on line `N`; skip what is above it (default: detected)")
	flags.StringArrayVar(&o.skipLineArgs, "skip-line", nil,
		"leave out the row on line `[FILE:]N` of one file or of all, such as a row of units; repeatable")
	flags.StringVar(&o.BadRows, "bad-rows", "",
		"the `ACTION` for a row that cannot be read: error, skip, or pad, which also fills short rows with NULL "+
			"(default error)")
	flags.BoolVar(&o.SkipTotal, "skip-total", false, "leave out a file's last row if it is labelled Total")
	flags.StringArrayVar(&o.Nulls, "null", nil, "read `TEXT`, such as NA, as NULL; repeatable")
	flags.StringArrayVar(&o.TextColumns, "text", nil, "keep `COLUMN` as text, as it is written; repeatable")
	flags.BoolVar(&o.AllText, "all-text", false, "keep every column as text")
	flags.BoolVar(&o.Trim, "trim", false, "drop the spaces around text")
	flags.BoolVar(&o.NFC, "nfc", false, "join letters and their separate accents (Unicode NFC)")
	flags.StringVar(&o.Decimal, "decimal", "", "the decimal `MARK`: point or comma (default: settled by the values)")
	flags.StringVar(&o.DateOrder, "date-order", "",
		"the `ORDER` of dates like 01/02/2024: dmy or mdy (default: settled by the values)")
}

// Check refuses flags that make no sense.
func (o *Options) Check() error {
	switch {
	case o.Format != "" && formatNamed(o.Format) == nil:
		return fmt.Errorf("--input is %q; want %s", o.Format, formatNames())
	case !slices.Contains([]string{"", "point", "comma"}, o.Decimal):
		return fmt.Errorf("--decimal is %q; want point or comma", o.Decimal)
	case !slices.Contains([]string{"", "dmy", "mdy"}, o.DateOrder):
		return fmt.Errorf("--date-order is %q; want dmy or mdy", o.DateOrder)
	case o.Separator != "" && !input.IsSeparator(o.SeparatorText()):
		return fmt.Errorf("--separator is %q; want tab or one ASCII character other than a quote or a line end",
			o.Separator)
	case o.HeaderLine < 0:
		return fmt.Errorf("--header-line is %d; want a line number, from 1", o.HeaderLine)
	case o.BadRows != "" && o.BadRows != input.BadRowsError && !o.SkipsBadRows():
		return fmt.Errorf("--bad-rows is %q; want error, skip or pad", o.BadRows)
	case o.NoHeader && o.HeaderLine > 0:
		return errors.New("--no-header and --header-line contradict each other; give one")
	case o.logFormatArg != "" && o.Format != "" && o.Format != weblog.AccessName:
		return fmt.Errorf("--log-format and --input %s contradict each other; give one", o.Format)
	}
	if o.logFormatArg != "" {
		var err error
		o.logLayout, err = weblog.ParseDefinition(o.logFormatArg)
		if err != nil {
			return fmt.Errorf("--log-format: %w", err)
		}
	}
	_, err := input.EncodingNamed(o.Encoding)
	return err
}

func (o *Options) keepsAsText(column string) bool {
	return o.AllText || slices.ContainsFunc(o.TextColumns, func(c string) bool {
		return input.FoldCase(c) == input.FoldCase(column)
	})
}
