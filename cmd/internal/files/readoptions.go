package files

import (
	"fmt"
	"slices"
)

// readOptions settle what files leave open. Each is a flag, and the zero value leaves everything to be detected.
type readOptions struct {
	format, encoding, separator string
	noQuotes, noHeader          bool
	headerLine                  int
	skipLines                   []int // of the one source that these options are for
	badRows                     string
	skipTotal                   bool

	nulls, textColumns []string
	allText, trim, nfc bool
	decimal, dateOrder string
}

// The values of --bad-rows.
const (
	badRowsError = "error"
	badRowsSkip  = "skip"
	badRowsPad   = "pad"
)

func (o *readOptions) skipsBadRows() bool { return o.badRows == badRowsSkip || o.badRows == badRowsPad }

// mayLeaveOut reports whether the flags let reading go on past a bad row that starts on a line.
func (o *readOptions) mayLeaveOut(line int) bool { return o.skipsBadRows() || o.skips(line) }

func withBadRowsAdvice(err error) error {
	return fmt.Errorf("%w; --bad-rows skip leaves out all such rows", err)
}

func (o *readOptions) separatorText() string {
	if o.separator == "tab" || o.separator == `\t` {
		return "\t"
	}
	return o.separator
}

func (o *readOptions) skips(line int) bool { return slices.Contains(o.skipLines, line) }

func isSeparator(s string) bool {
	return len(s) == 1 && s[0] > 0 && s[0] < 0x80 && s != `"` && s != "\n" && s != "\r"
}

func (o *readOptions) namesNull(text string) bool { return slices.Contains(o.nulls, trimSpace(text)) }

// describesTable reports whether a flag is given that only CSV has a use for.
func (o *readOptions) describesTable() bool { return o.separator != "" || o.headerLine > 0 }
