package plan

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink/internal/pgvalue"
)

// A textRow is a [live.Row]. A nil text is NULL.
type textRow struct {
	plan      *Plan
	terms     [][]byte
	time      []byte
	committed time.Time
	pane      int64 // of the time that was last read; 0 without one
}

func (r *textRow) text(in *input) []byte {
	if in.place == fromCommitTime {
		return r.committed.UTC().AppendFormat(nil, "2006-01-02 15:04:05.999999-07")
	}
	return r.terms[in.place]
}

func (r *textRow) Time() (unixMicro int64, isNull bool, err error) {
	if r.time == nil {
		r.pane = math.MinInt64
		return 0, true, nil
	}
	unixMicro, err = pgvalue.UnixMicro(r.time)
	if err != nil {
		r.pane = AnyPane
		return 0, false, fmt.Errorf("%s: %w", r.plan.describeTerm(r.plan.timeTerm), err)
	}
	r.pane = r.plan.Live.PaneOf(unixMicro)
	return unixMicro, false, nil
}

func (r *textRow) DescribeTime() string {
	return r.plan.describeTerm(r.plan.timeTerm) + " has " + Quoted(string(r.time))
}

func (r *textRow) AppendGroupKey(dst []byte) (_ []byte, isNull bool, err error) {
	text := r.text(r.plan.group)
	if text == nil {
		return dst, true, nil
	}
	if len(text) > core.MaxItemBytes {
		return dst, false, fmt.Errorf("a group's key has %d bytes; the limit is %d", len(text), core.MaxItemBytes)
	}
	dst, err = r.plan.group.codec.AppendKey(dst, text)
	return dst, false, err
}

func (r *textRow) GroupKey() (core.Item, error) {
	codec := r.plan.group.codec
	key, err := decodeOne(codec, r.text(r.plan.group))
	if err != nil {
		return core.Item{}, err
	}
	return core.Text(strings.Clone(codec.Show(key))), nil
}

func (r *textRow) AppendArgument(column *core.Column, argument int) error {
	in := &r.plan.inputs[argument]
	return in.codec.Append(column, r.text(in))
}
