package describe

import (
	"crypto/sha256"
	"fmt"
	"unicode/utf8"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
)

// MaxTop is the most values that can be listed for a column. The widest table has as many counters for each.
const MaxTop = 100

// A table's memory is bounded by the counters that its columns share, and the bytes that each keeps.
const (
	tableCounters  = 200_000
	columnCounters = 4096
	longestValue   = 512
	// keptBytes is how much of a longer value is kept, beside its length and its hash.
	keptBytes = 64
)

// A counter counts the values of one column.
type counter struct {
	summary *topk.Summary
	nulls   int64
}

func newCounter(top, columns int) (*counter, error) {
	summary, err := topk.New(topk.Config{K: top, Capacity: max(min(tableCounters/columns, columnCounters), top)})
	return &counter{summary: summary}, err
}

func (c *counter) add(values *core.Column) error {
	hasLong := false
	for row, kind := range values.Kinds {
		if kind == core.KindNull {
			c.nulls++
		}
		hasLong = hasLong || isLong(values, row)
	}
	if hasLong {
		values = abridged(values)
	}
	return c.summary.AddColumn(values, nil)
}

func isLong(values *core.Column, row int) bool {
	kind := values.Kinds[row]
	return (kind == core.KindText || kind == core.KindBlob) && len(values.BytesAt(row)) > longestValue
}

// abridged returns a copy in which each long value is a short text that stands for it alone.
func abridged(values *core.Column) *core.Column {
	var short core.Column
	for row := range values.Len() {
		if !isLong(values, row) {
			short.AppendRow(values, row)
			continue
		}
		value := values.BytesAt(row)
		end := keptBytes
		for end > 0 && !utf8.RuneStart(value[end]) {
			end--
		}
		hash := sha256.Sum256(value)
		short.Append(core.Text(fmt.Sprintf("%s… (%d bytes, SHA-256 %x…)", value[:end], len(value), hash[:8])))
	}
	return &short
}

// profile lists only values whose count is sure to exceed the summary's error. Which others it still
// tracks is chance, as in a column of unique keys.
func (c *counter) profile(column files.Column) render.ColumnProfile {
	config, maxError := c.summary.Config(), c.summary.MaxError().Int()
	p := render.ColumnProfile{Name: column.Name, Type: column.Type.String(), Nulls: c.nulls, UnlistedHigh: maxError}
	for _, entry := range c.summary.Top(config.Capacity) {
		if len(p.Values) < config.K && entry.Low.Int() > maxError {
			p.Values = append(p.Values, entry)
		} else {
			p.UnlistedHigh = max(p.UnlistedHigh, entry.High.Int())
		}
	}
	return p
}
