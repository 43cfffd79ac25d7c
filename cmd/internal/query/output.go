package query

import (
	"cmp"
	"errors"
	"io"

	"github.com/freqsql/freqsql/cmd/internal/output/progress"
	"github.com/freqsql/freqsql/cmd/internal/query/spill"
)

// heldBytes is how much of a result may wait in memory for its files to be checked.
const heldBytes = 1 << 20

var errTooMuchToHold = errors.New("the result is too long to hold back")

// An output is where results are written. It can hold them back until they are known to be right.
type output struct {
	to   io.Writer
	bar  *progress.Bar
	held *spill.Buffer // nil while writes go through
	// mayRefuse says that running the statement again is better than holding a long result on disk.
	mayRefuse bool
	// err is why something could not be held.
	err error
}

func (o *output) hold(mayRefuse bool) {
	o.held, o.mayRefuse = spill.New(heldBytes), mayRefuse
}

// Destination lets a printer find the width of the terminal.
func (o *output) Destination() io.Writer { return o.to }

func (o *output) Write(p []byte) (int, error) {
	if o.held == nil {
		o.bar.Hide()
		return o.to.Write(p)
	}
	if o.mayRefuse && o.held.Size()+int64(len(p)) > heldBytes {
		return 0, errTooMuchToHold
	}
	n, err := o.held.Write(p)
	o.err = cmp.Or(o.err, err)
	return n, err
}

// release writes what was held, and lets the rest through.
func (o *output) release() error {
	held := o.held
	defer held.Close()
	o.held = nil
	_, err := io.Copy(o, io.NewSectionReader(held, 0, held.Size()))
	return err
}

// discard forgets what was held, and lets the rest through.
func (o *output) discard() {
	if o.held != nil {
		o.held.Close()
		o.held = nil
	}
}
