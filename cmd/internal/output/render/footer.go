package render

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/coverage"
	"github.com/freqsql/freqsql/udf"
)

// withShares returns a copy of the rows, each with its share if the total is known.
func withShares(rows []udf.Row, c *coverage.Coverage) []udf.Row {
	if c == nil || c.Total <= 0 {
		return rows
	}
	rows = slices.Clone(rows)
	for i := range rows {
		rows[i].Share = core.Real(rows[i].Count.Float() / c.Total)
	}
	return rows
}

func shareCell(row udf.Row) gridCell {
	if row.Share.Kind() == core.KindNull {
		return numberCell("")
	}
	return numberCell(percentOf(row.Share.Real()))
}

// footer says what a ranking covers, and how far it can be trusted.
func footer(rows []udf.Row, c *coverage.Coverage) string {
	if c == nil {
		return ""
	}
	parts := []string{rowCount(c.Rows) + " counted"}
	if others := shareOfOthers(rows, c); others != "" {
		parts = append(parts, others)
	}
	if nulls := c.Skipped - c.Invalid; nulls > 0 {
		parts = append(parts, rowCount(nulls)+" left out for "+reasonToSkip(rows, c))
	} else {
		parts = append(parts, "no NULLs")
	}
	return strings.Join(append(parts, exactness(rows, c)), "; ")
}

// reasonToSkip allows for a state of prefixes, which does not keep how many of its skipped rows were invalid.
func reasonToSkip(rows []udf.Row, c *coverage.Coverage) string {
	if c.Invalid == 0 && len(rows) > 0 && rows[0].Residual.Kind() != core.KindNull {
		return "a NULL or an invalid value"
	}
	return "a NULL"
}

func rowCount(n int64) string {
	if n == 1 {
		return "1 row"
	}
	return fmt.Sprintf("%d rows", n)
}

func isInexact(row udf.Row) bool { return row.Low.Compare(row.High) != 0 }

// shareOfOthers is empty for prefixes of several columns, which overlap.
func shareOfOthers(rows []udf.Row, c *coverage.Coverage) string {
	if c.Total <= 0 || len(rows) > 0 && rows[0].IsTuple {
		return ""
	}
	rest := c.Total
	for _, row := range rows {
		if row.Residual.Kind() == core.KindNull {
			rest -= row.Count.Float()
		} else {
			rest -= row.Residual.Real()
		}
	}
	const rounding = 1e-9
	share := rest / c.Total
	switch isExact := c.MaxError == 0 || !c.IsProbable && !slices.ContainsFunc(rows, isInexact); {
	case !isExact:
		return fmt.Sprintf("all others about %.0f%%", 100*max(share, 0))
	case share < -rounding:
		return "the others weigh less than nothing, so the shares pass 100%"
	case math.Abs(share) < rounding:
		return "no others"
	}
	return "all others " + percentOf(share)
}

func exactness(rows []udf.Row, c *coverage.Coverage) string {
	verdict := "the counts are exact"
	switch {
	case !slices.ContainsFunc(rows, isInexact):
	case c.IsProbable:
		verdict = "the counts are estimates, each within low..high with a probability of 99%"
	default:
		verdict = "the counts are estimates within low..high"
	}
	// An estimate of distinct members has an error whatever the capacity, so its last places are often in doubt.
	inDoubt := 0
	for _, row := range rows {
		if isTooWide(row, c) {
			inDoubt++
		}
	}
	if inDoubt == 0 || c.IsProbable && 2*inDoubt <= len(rows) {
		return verdict
	}
	if remedy := remedyFor(rows, c); remedy != "" && c.IsStored {
		return verdict + adviceStart + "make the states again with " + remedy
	} else if remedy != "" {
		return verdict + adviceStart + "try " + remedy
	}
	return verdict
}

const adviceStart = "; to rank surely, "

func remedyFor(rows []udf.Row, c *coverage.Coverage) string {
	if c.Capacity == 0 {
		return "a larger k"
	}
	var remedies []string
	if capacity := capacityToTry(rows, c); capacity > c.Capacity {
		remedies = append(remedies, fmt.Sprintf("'capacity=%d'", capacity))
	}
	// Only negative weights that were evicted put a certain low under its count.
	isWidenedByDeletes := func(row udf.Row) bool { return row.Low.Compare(row.Count) < 0 }
	if !c.IsProbable && slices.ContainsFunc(rows, isWidenedByDeletes) {
		remedies = append(remedies, "'deletes=matched' if each delete comes after its row")
	}
	return strings.Join(remedies, ", or ")
}

func isTooWide(row udf.Row, c *coverage.Coverage) bool {
	if row.Certain.Kind() != core.KindNull {
		return row.Certain.Int() == 0 && c.MaxError > 0
	}
	return row.High.Float()-row.Low.Float() > row.Residual.Real()/4
}

// capacityToTry would leave an error of a tenth of the least count listed, or none.
func capacityToTry(rows []udf.Row, c *coverage.Coverage) int64 {
	least := math.Inf(1)
	for _, row := range rows {
		least = min(least, max(row.Count.Float(), 0))
	}
	needed := max(10*c.MaxError*float64(c.Capacity)/least, 4*float64(c.Capacity))
	needed = min(needed, float64(c.Rows), core.MaxCapacity)
	step := math.Pow10(int(math.Log10(max(needed, 1))))
	return int64(math.Ceil(needed/step) * step)
}

// wrapped breaks a footer between words where it is wider than a terminal.
func wrapped(footer string, width int) (lines []string) {
	if footer == "" {
		return nil
	}
	for word := range strings.FieldsSeq(footer) {
		if last := len(lines) - 1; last >= 0 && (width <= 0 || len(lines[last])+1+len(word) <= width) {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

// percentOf never rounds a share to 0% or to 100%.
func percentOf(share float64) string {
	switch percent := 100 * share; {
	case share == 0 || share == 1:
		return fmt.Sprintf("%.0f%%", percent)
	case percent > 0 && percent < 0.1:
		return "<0.1%"
	case percent > 99.9 && percent < 100:
		return ">99.9%"
	}
	return fmt.Sprintf("%.1f%%", 100*share)
}
