package live

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/columnar"
	"github.com/freqsql/freqsql/internal/groupby"
	"github.com/freqsql/freqsql/internal/times"
	"github.com/freqsql/freqsql/udf"
)

// The rows of all groups are buffered until they reach either size.
const BatchRows, BatchBytes = 4096, 1 << 20

// A buffer holds rows until they are counted, since a summary counts many at once far faster than one.
type buffer struct {
	columns []core.Column // one for each argument; those of the constants stay empty
	numbers []int32       // for each row, twice the number of its run, plus 1 if it is subtracted
	offered int           // rows, with those that were skipped
	runs    []*run
	byPlace map[place]*run
	groups  int // that have a run
	sorter  groupby.Sorter
}

type place struct {
	group *group
	pane  int64
}

// A run is the buffered rows of one pane of one group.
type run struct {
	place
	number     int32
	groupOrder int // the groups are counted in the order in which they came
}

func (b *buffer) isFull() bool {
	bytes := 0
	for i := range b.columns {
		bytes += len(b.columns[i].Bytes)
	}
	return b.offered >= BatchRows || bytes >= BatchBytes
}

func (b *buffer) runOf(g *group, pane int64) *run {
	if g.lastRun != nil && g.lastRun.pane == pane {
		return g.lastRun
	}
	r := b.byPlace[place{g, pane}]
	if r == nil {
		r = b.addRun(place{g, pane})
	}
	g.lastRun = r
	return r
}

func (b *buffer) addRun(at place) *run {
	r := &run{place: at, number: int32(len(b.runs)), groupOrder: b.groups}
	if earlier := at.group.lastRun; earlier != nil {
		r.groupOrder = earlier.groupOrder
	} else {
		b.groups++
	}
	if b.byPlace == nil {
		b.byPlace = map[place]*run{}
	}
	b.byPlace[at] = r
	b.runs = append(b.runs, r)
	return r
}

// sortRuns orders the runs by group and then by pane, and numbers the rows accordingly.
func (b *buffer) sortRuns() {
	slices.SortFunc(b.runs, func(r, s *run) int {
		return cmp.Or(cmp.Compare(r.groupOrder, s.groupOrder), cmp.Compare(r.pane, s.pane))
	})
	renumbered := make([]int32, len(b.runs))
	for i, r := range b.runs {
		renumbered[r.number] = int32(i)
	}
	for row, number := range b.numbers {
		b.numbers[row] = 2*renumbered[number/2] + number%2
	}
}

func (b *buffer) reset() {
	for _, r := range b.runs {
		r.group.lastRun = nil
	}
	for i := range b.columns {
		b.columns[i].Reset()
	}
	clear(b.runs)
	clear(b.byPlace)
	b.runs = b.runs[:0]
	b.numbers = b.numbers[:0]
	b.offered = 0
	b.groups = 0
}

// bufferRow puts a row in the buffer, for the pane c.pane, or else skips it.
func (c *Counter) bufferRow(g *group, row Row, committed time.Time, subtract bool) {
	b := &c.buffer
	number := 2 * b.runOf(g, c.pane).number
	if subtract {
		number++
		c.subtracted = true
	}
	b.offered++
	g.changed = true
	c.changed = true
	if b.columns == nil {
		b.columns = make([]core.Column, len(c.spec.Call.Args))
	}
	if err := c.appendArguments(row, committed); err != nil {
		b.columns = columnar.SliceBatch(nil, b.columns, 0, len(b.numbers))
		c.skipInPane(c.pane, g, err, subtract)
		return
	}
	b.numbers = append(b.numbers, number)
}

// appendArguments may leave a part of the row in the buffer after an error.
func (c *Counter) appendArguments(row Row, committed time.Time) error {
	for i := range c.spec.Call.Args {
		arg := &c.spec.Call.Args[i]
		role := c.spec.Call.Function.Params[i].Role
		column := &c.buffer.columns[i]
		if role.IsConstant() {
			continue
		}
		if !arg.IsColumn() {
			column.Append(arg.Value)
			continue
		}
		err := row.AppendArgument(column, i)
		if err == nil && role == udf.Weight {
			err = c.checkWeight(column)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", c.spec.ArgumentNames[i], err)
		}
		if role == udf.Time {
			c.limitTime(column, committed)
		}
	}
	return nil
}

// limitTime makes the last row no later than its commit. A row from the future would outweigh all others until then.
func (c *Counter) limitTime(column *core.Column, committed time.Time) {
	last := column.Len() - 1
	if column.Kinds[last] == core.KindNull {
		return
	}
	dated, err := times.Parse("time", column.At(last), times.Unit(c.spec.Bound.TimeUnit()))
	if err == nil && dated.Time().After(committed) { // the accumulator reports a bad time
		*column = columnar.Slice(column, 0, last)
		column.Append(core.Text(committed.UTC().Format(time.RFC3339Nano)))
	}
}

// Flush counts the buffered rows. In each pane, those that are added count before those that are subtracted.
func (c *Counter) Flush() error {
	b := &c.buffer
	defer b.reset()
	b.sortRuns()
	if len(b.numbers) > 0 {
		b.sorter.Add(b.numbers, b.columns)
	}
	var into target
	err := b.sorter.Flush(func(number int32, rows []core.Column) error {
		r := b.runs[number/2]
		subtract := number%2 == 1
		if c.hasExpired(r.pane) {
			return nil
		}
		if subtract && c.skips.WasFull {
			return errDeleteWhenFull
		}
		if err := c.aimAt(&into, r.place); err != nil {
			return err
		}
		return c.countBatch(into, rows, subtract)
	})
	if err != nil {
		return err
	}
	for _, r := range b.runs {
		c.mayHaveEmptyGroups = c.mayHaveEmptyGroups || c.spec.IsDated && r.group.rows == 0
		if c.hasExpired(r.pane) {
			continue
		}
		// A group has its pane even if all of its rows were skipped.
		if _, err := c.paneToChange(r.place); err != nil {
			return err
		}
	}
	return nil
}

// hasExpired reports whether the pane of a dated row has become too old since the row was buffered.
func (c *Counter) hasExpired(pane int64) bool { return c.spec.IsDated && pane < c.clock.oldest }

func (c *Counter) paneToChange(at place) (*pane, error) {
	if c.spec.Bucket != 0 && at.group.panes[at.pane] == nil {
		if err := c.loadBucket(at.group, at.pane); err != nil {
			return nil, err
		}
	}
	return at.group.paneAt(at.pane, c.spec), nil
}

// aimAt keeps the target's merged window for as long as the group stays the same.
func (c *Counter) aimAt(into *target, at place) (err error) {
	if into.pane == nil || into.pane.group != at.group {
		into.window, err = c.windowToCheck(at.group)
		if err != nil {
			return err
		}
	}
	into.pane, err = c.paneToChange(at)
	return err
}
