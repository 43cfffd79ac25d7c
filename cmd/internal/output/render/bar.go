package render

import (
	"math"
	"strings"
)

// bar draws a count on a scale where full takes width characters. An exact count is drawn in eighths
// of a character, at least one if it is positive. Otherwise the bar is solid as far as is sure, and
// shaded over every character in which it may end.
func bar(low, high, full float64, width int) string {
	if high <= 0 || width == 0 {
		return ""
	}
	length := func(count float64) float64 {
		if count >= full { // also where both are infinite
			return float64(width)
		}
		return max(count, 0) / full * float64(width)
	}
	if low >= high {
		eighths := max(int(math.Round(length(high)*8)), 1)
		tips := [8]string{"", "▏", "▎", "▍", "▌", "▋", "▊", "▉"}
		return strings.Repeat("█", eighths/8) + tips[eighths%8]
	}
	solid := min(int(length(low)), width-1)
	return strings.Repeat("█", solid) + strings.Repeat("░", max(int(math.Ceil(length(high)))-solid, 1))
}
