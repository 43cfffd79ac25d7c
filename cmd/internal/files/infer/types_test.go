package infer

import (
	"strings"
	"testing"

	"github.com/freqsql/freqsql/cmd/internal/files/cell"
)

func TestColumnType(t *testing.T) {
	for want, columns := range map[cell.Type][]string{
		cell.Integer: {"0", "1||-20", "9223372036854775807|-9223372036854775808"},
		cell.Real: {
			"1|2.50", "17850.0", "-.5", "1e-05", "1.5E3", "1E+20", "0.30000000000000004", "5e-324",
			"1.000000000000000056e-01", "9007199254740992|0.5", "0.0000000000000000",
		},
		cell.Text: {
			"", "|", "1|007", "+1", "12345678901234567890", "9223372036854775808", "12E3", "1E3", "12E-3",
			"00.5", "5.", ".", "-", "--1", " 1", "1,000", "1_000", "0x1F", "NaN", "Inf", "1.2.3", "١٢",
			"1e+999", "1e-999", "0.12345678901234567890", "9007199254740993.0", "9007199254740993|0.5",
		},
	} {
		for _, column := range columns {
			var seen shapes
			for field := range strings.SplitSeq(column, "|") {
				if field != "" {
					seen |= shapeOf(field)
				}
			}
			if got := seen.narrowestType(); got != want {
				t.Errorf("values %q: got %v, want %v", column, got, want)
			}
		}
	}
}
