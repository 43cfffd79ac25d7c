package input

import (
	"fmt"
	"slices"
)

// Options settle what files leave open. Each is a flag, and the zero value leaves everything to be detected.
type Options struct {
	Format, Encoding, Separator string
	NoQuotes, NoHeader          bool
	HeaderLine                  int
	SkipLines                   []int // of the one source that these options are for
	BadRows                     string
	SkipTotal                   bool

	Nulls, TextColumns []string
	AllText, Trim, NFC bool
	Decimal, DateOrder string

	// These are no flags, but the ways of freqsql top.
	// IsVerbatim reads each line as its bytes, blank or not.
	IsVerbatim bool
	// IsLive says that the input has no end, so that a block has whatever lines have arrived.
	IsLive bool
	// LeavesOutUnended says that a file's last line may be half written if it has no line end.
	LeavesOutUnended bool
}

// The values of --bad-rows.
const (
	BadRowsError = "error"
	BadRowsSkip  = "skip"
	BadRowsPad   = "pad"
)

func (o *Options) SkipsBadRows() bool { return o.BadRows == BadRowsSkip || o.BadRows == BadRowsPad }

// MayLeaveOut reports whether the flags let reading go on past a bad row that starts on a line.
func (o *Options) MayLeaveOut(line int) bool { return o.SkipsBadRows() || o.Skips(line) }

func WithBadRowsAdvice(err error) error {
	return fmt.Errorf("%w; --bad-rows skip leaves out all such rows", err)
}

func (o *Options) SeparatorText() string {
	if o.Separator == "tab" || o.Separator == `\t` {
		return "\t"
	}
	return o.Separator
}

func (o *Options) Skips(line int) bool { return slices.Contains(o.SkipLines, line) }

func IsSeparator(s string) bool {
	return len(s) == 1 && s[0] > 0 && s[0] < 0x80 && s != `"` && s != "\n" && s != "\r"
}

func (o *Options) NamesNull(text string) bool { return slices.Contains(o.Nulls, TrimSpace(text)) }

// DescribesTable reports whether a flag is given that only CSV has a use for.
func (o *Options) DescribesTable() bool { return o.Separator != "" || o.HeaderLine > 0 }
