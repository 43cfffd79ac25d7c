package files

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/pflag"
)

// Options settle what files leave open. They apply to every file, and the zero value leaves
// everything to be detected.
type Options struct {
	readOptions
	skipLineArgs []string

	// BlockBytes is for tests, in place of the usual size.
	BlockBytes int
}

// AddFlags declares the flags that set o, which every command that reads files shares.
func (o *Options) AddFlags(flags *pflag.FlagSet) {
	flags.StringVar(&o.format, "input", "", "read files as `FORMAT`: "+formatNames()+" (default: by extension and content)")
	flags.StringVar(&o.encoding, "encoding", "", "the `NAME` of the encoding of files with no byte-order mark, as in windows-1252 (default UTF-8)")
	flags.StringVar(&o.separator, "separator", "", "the `CHARACTER` between fields, or tab (default: detected)")
	flags.BoolVar(&o.noQuotes, "no-quotes", false, `read " as an ordinary character`)
	flags.BoolVar(&o.noHeader, "no-header", false, "read the first row as data, and name the columns column1, column2, ...")
	flags.IntVar(&o.headerLine, "header-line", 0, "the header is on line `N`; skip what is above it (default: detected)")
	flags.StringArrayVar(&o.skipLineArgs, "skip-line", nil, "leave out the row on line `[FILE:]N` of one file or of all, such as a row of units; repeatable")
	flags.StringVar(&o.badRows, "bad-rows", "", "the `ACTION` for a row that cannot be read: error, skip, or pad, which also fills short rows with NULL (default error)")
	flags.BoolVar(&o.skipTotal, "skip-total", false, "leave out a file's last row if it is labelled Total")
	flags.StringArrayVar(&o.nulls, "null", nil, "read `TEXT`, such as NA, as NULL; repeatable")
	flags.StringArrayVar(&o.textColumns, "text", nil, "keep `COLUMN` as text, as it is written; repeatable")
	flags.BoolVar(&o.allText, "all-text", false, "keep every column as text")
	flags.BoolVar(&o.trim, "trim", false, "drop the spaces around text")
	flags.BoolVar(&o.nfc, "nfc", false, "join letters and their separate accents (Unicode NFC)")
	flags.StringVar(&o.decimal, "decimal", "", "the decimal `MARK`: point or comma (default: settled by the values)")
	flags.StringVar(&o.dateOrder, "date-order", "", "the `ORDER` of dates like 01/02/2024: dmy or mdy (default: settled by the values)")
}

func (o *Options) check() error {
	switch {
	case o.format != "" && formatNamed(o.format) == nil:
		return fmt.Errorf("--input is %q; want %s", o.format, formatNames())
	case !slices.Contains([]string{"", "point", "comma"}, o.decimal):
		return fmt.Errorf("--decimal is %q; want point or comma", o.decimal)
	case !slices.Contains([]string{"", "dmy", "mdy"}, o.dateOrder):
		return fmt.Errorf("--date-order is %q; want dmy or mdy", o.dateOrder)
	case o.separator != "" && !isSeparator(o.separatorText()):
		return fmt.Errorf("--separator is %q; want tab or one ASCII character other than a quote or a line end", o.separator)
	case o.headerLine < 0:
		return fmt.Errorf("--header-line is %d; want a line number, from 1", o.headerLine)
	case o.badRows != "" && o.badRows != badRowsError && !o.skipsBadRows():
		return fmt.Errorf("--bad-rows is %q; want error, skip or pad", o.badRows)
	case o.noHeader && o.headerLine > 0:
		return errors.New("--no-header and --header-line contradict each other; give one")
	}
	_, err := encodingNamed(o.encoding)
	return err
}
