package pgvalue_test

import (
	"database/sql"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	_ "github.com/mattn/go-sqlite3"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink/internal/pgvalue"
)

func TestAKeyOfSeveralColumnsIsSQLitesJSONArray(t *testing.T) {
	db, err := sql.Open("sqlite3", ":memory:")
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	check := func(typeName, field string, value any) {
		t.Helper()
		codec, err := pgvalue.ForTuple([]pgvalue.Type{
			{Name: typeName, Builtin: true}, {Name: "text", Builtin: true}, {Name: typeName, Builtin: true},
		})
		if err != nil {
			t.Fatal(err)
		}
		var got core.Column
		if err := codec.Append(&got, []byte("("+field+",,"+field+")")); err != nil {
			t.Fatal(err)
		}
		var want string
		if err := db.QueryRow("SELECT json_array(?1, NULL, ?1)", value).Scan(&want); err != nil {
			t.Fatal(err)
		}
		if got.At(0).Text() != want {
			t.Errorf("the %s %s gives %s, want %s", typeName, field, got.At(0).Text(), want)
		}
	}
	check("text", "", nil)
	check("text", "plain", "plain")
	check("bpchar", `"a  "`, "a")
	check("bool", "t", true)
	check("int8", "-9223372036854775808", int64(math.MinInt64))
	check("numeric", "12.00", 12)
	check("numeric", "-12.10", -12.1)
	check("timestamptz", `"2024-03-01 10:00:00+00"`, "2024-03-01 10:00:00")
	check("float8", "Infinity", math.Inf(1))
	check("float8", "-Infinity", math.Inf(-1))
	texts := []string{"", `"`, `\`, `""\\"`, "é😀\u2028", `{"a":1}`, "<,)>&/"}
	for c := rune(1); c < 128; c++ {
		texts = append(texts, "a"+string(c))
	}
	for _, text := range texts {
		check("text", `"`+strings.NewReplacer(`"`, `""`, `\`, `\\`).Replace(text)+`"`, text)
	}
	floats := []float64{
		0, math.Copysign(0, -1), 1, 0.1, 0.1 + 0.2, 49.47, 1 << 53,
		1 << 63, math.MaxFloat64, math.SmallestNonzeroFloat64,
	}
	for power := -30; power <= 30; power++ {
		floats = append(floats, math.Pow10(power), -1.5*math.Pow10(power))
	}
	random := rand.New(rand.NewPCG(1, 7))
	for range 2000 {
		floats = append(floats, float64(random.IntN(1e7))/100, random.NormFloat64(),
			math.Float64frombits(random.Uint64N(0x7ff<<52)),
			random.Float64()*math.Pow10(random.IntN(60)-30))
	}
	for _, f := range floats {
		check("float8", strconv.FormatFloat(f, 'g', -1, 64), f)
	}
}
