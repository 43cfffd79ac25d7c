package decoder

import (
	"errors"
	"fmt"
)

const (
	maxFooterBytes = 64 << 20
	maxPageBytes   = 256 << 20
	maxPageEntries = 1 << 24
	// maxHeldBytes limits the pages that are decoded at one time for one row group.
	maxHeldBytes  = 1 << 30
	maxValueBytes = 64 << 20
	maxLeaves     = 20_000
	maxDepth      = 100
)

// damaged wraps no error, since a decoder's io.EOF would pass for the end of the rows.
func damaged(format string, args ...any) error {
	return errors.New("the Parquet data is damaged: " + fmt.Sprintf(format, args...))
}

var (
	errPageTooLarge = fmt.Errorf("a page is damaged, or has more than %d MiB or %d values; "+
		"write the file with smaller pages", maxPageBytes>>20, maxPageEntries)
	errTooMuchHeld = fmt.Errorf("the pages of the columns in use need more than %d MiB; "+
		"use fewer columns, or write the file with smaller pages", maxHeldBytes>>20)
	errValueTooLong = fmt.Errorf("a value is longer than %d MiB", maxValueBytes>>20)
	errLevels       = damaged("its levels do not fit its rows")
)
