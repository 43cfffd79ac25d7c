package core_test

import (
	"cmp"
	"encoding/json"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
)

func decimal(t *testing.T, s string) core.Item {
	t.Helper()
	it, err := core.Decimal(s)
	if err != nil {
		t.Fatal(err)
	}
	return it
}

func TestItemsOrderAsInSQLite(t *testing.T) {
	t.Parallel()
	huge := strings.Repeat("9", 400)
	rising := []core.Item{
		{}, core.Real(math.Inf(-1)), decimal(t, "-1"+huge), decimal(t, "-"+huge), decimal(t, "-9223372036854775809"),
		core.Int(math.MinInt64), core.Real(-0.5), decimal(t, "-0."+strings.Repeat("0", 400)+"1"), core.Int(0),
		decimal(t, "0.10000000000000000001"), core.Real(0.1), decimal(t, "0.10000000000000001"),
		core.Int(1), core.Real(1), core.Real(1 << 53), core.Int(1<<53 + 1), core.Int(math.MaxInt64), core.Real(1 << 63),
		decimal(t, "9223372036854775809"), decimal(t, huge), core.Real(math.Inf(1)),
		core.Text(""), core.Text("1"), core.Text("a"), core.Text("a\x00"), core.Text("é"), core.Blob(nil),
		core.Blob([]byte{0}),
	}
	for i, a := range rising {
		for j, b := range rising {
			if got := a.Compare(b); got != cmp.Compare(i, j) {
				t.Errorf("%s against %s gave %d", a.Quoted(), b.Quoted(), got)
			}
		}
	}
	column := core.ColumnOf(rising...)
	for row, want := range rising {
		if got := column.At(row); got != want {
			t.Errorf("a column gave back %s for %s", got.Quoted(), want.Quoted())
		}
	}
}

func TestDecimal(t *testing.T) {
	t.Parallel()
	for text, want := range map[string]core.Item{
		"007": core.Int(7), "-0.00": core.Int(0), "12.": core.Int(12), ".5": core.Real(0.5), "-12.50": core.Real(-12.5),
		"0.1": core.Real(0.1), "-9223372036854775808.0": core.Int(math.MinInt64),
	} {
		if got := decimal(t, text); got != want {
			t.Errorf("Decimal(%q) = %v of kind %d, want %v", text, got, got.Kind(), want)
		}
	}
	for _, text := range []string{"", "-", ".", "--1", "+1", "1e3", "1.2.3", " 1", "1x1", "NaN"} {
		if _, err := core.Decimal(text); !errors.Is(err, core.ErrInvalid) {
			t.Errorf("Decimal(%q) gave %v, want ErrInvalid", text, err)
		}
	}
}

func TestJSON(t *testing.T) {
	t.Parallel()
	for want, value := range map[string]json.Marshaler{
		`null`:                   core.Real(math.NaN()),
		`-7`:                     core.Int(-7),
		`0.0`:                    core.Real(math.Copysign(0, -1)),
		`0.25`:                   core.Real(0.25),
		`1e+16`:                  core.Real(1e16),
		`1e-07`:                  core.Real(1e-7),
		`9e999`:                  core.Real(math.Inf(1)),
		`-9e999`:                 core.Real(math.Inf(-1)),
		`18446744073709551615`:   decimal(t, "018446744073709551615.0"),
		`1.00000000000000000001`: decimal(t, "1.000000000000000000010"),
		`""`:                     core.Text(""), `"é\"\\\u000a\u0000"`: core.Text("é\"\\\n\x00"),
		`{"hex":"61ff"}`: core.Text("a\xff"), `{"hex":"31"}`: core.Blob([]byte("1")),
		`9223372036854775807`: core.Integer(math.MaxInt64), `3.0`: core.Float(3),
	} {
		if got, err := json.Marshal(value); err != nil || string(got) != want {
			t.Errorf("got %s, %v; want %s", got, err, want)
		}
	}
}

func TestQuotedEscapesAndShortens(t *testing.T) {
	t.Parallel()
	for want, it := range map[string]core.Item{
		`'a\x1b"'`: core.Text("a\x1b\""), `x'00ff'`: core.Blob([]byte{0, 255}), `NULL`: {},
		"'" + strings.Repeat("a", 80) + "'... (500 bytes)": core.Text(strings.Repeat("a", 500)),
	} {
		if got := it.Quoted(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
