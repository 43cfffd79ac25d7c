package pgvalue_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/pgsink/internal/pgvalue"
	"github.com/freqsql/freqsql/udf"
)

func TestItemsAreThoseOfOtherEngines(t *testing.T) {
	for _, c := range []struct {
		typ      pgvalue.Type
		function string
		role     udf.Role
		text     string
		want     core.Item
	}{
		{builtin("float4"), "topk", udf.Counted, "0.1", core.Real(0.1)},
		{builtin("numeric"), "topk", udf.Counted, "2.00", core.Int(2)},
		{builtin("bool"), "topk", udf.Counted, "t", core.Int(1)},
		{builtin("timestamptz"), "topk", udf.Counted, "2024-03-01 10:00:00+00", core.Text("2024-03-01 10:00:00")},
		{builtin("numeric"), "topk", udf.Weight, "1.50", core.Real(1.5)},
		{builtin("float8"), "topk", udf.Weight, "NaN", core.Text("NaN")},
		{builtin("bytea"), "summary_merge", udf.Stored, `\x00ff`, core.Blob([]byte{0, 255})},
		{builtin("timestamptz"), "decayed_freq", udf.Time, "2024-03-01 10:00:00+00",
			core.Text("2024-03-01 10:00:00+00")},
		{builtin("int8"), "decayed_freq", udf.Time, "1700000000", core.Int(1700000000)},
		{builtin("inet"), "hhh_prefix", udf.Counted, "10.1.2.3/24", core.Text("10.1.2.3")},
		{builtin("inet"), "hhh_prefix", udf.Probe, "10.1.2.0/24", core.Text("10.1.2.0/24")},
		{pgvalue.Type{Name: "citext"}, "hhh_prefix", udf.Counted, "/Images", core.Text("/Images")},
	} {
		var column core.Column
		err := must(pgvalue.For(c.typ, udf.Lookup(c.function), c.role)).Append(&column, []byte(c.text))
		if err != nil || column.At(0) != c.want {
			t.Errorf("%s %s in %s gives %v, %v; want %v", c.typ, c.text, c.function, column, err, c.want)
		}
	}
}

func TestAPrefixShowsAsItIs(t *testing.T) {
	for _, name := range []string{"inet", "int8", "bytea", "numeric"} {
		got := must(pgvalue.For(builtin(name), udf.Lookup("hhh_prefix"), udf.Counted)).Show(core.Text("10.0.0.0/8"))
		if got != "10.0.0.0/8" {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestARefusalNamesTheTypeAndWhatWouldServe(t *testing.T) {
	for _, c := range []struct {
		typ  pgvalue.Type
		role udf.Role
	}{
		{builtin("json"), udf.Counted}, {builtin("xml"), udf.Counted},
		{builtin("box"), udf.Counted}, {builtin("numrange"), udf.Counted},
		{pgvalue.Type{Name: "int4"}, udf.Counted}, {pgvalue.Type{Name: "geometry"}, udf.Counted},
		{pgvalue.Type{Name: "numeric", Builtin: true, Array: true}, udf.Counted},
		{pgvalue.Type{Name: "citext", Array: true}, udf.Counted},
		{pgvalue.Type{Name: "int4", Builtin: true, Array: true}, udf.Weight},
		{builtin("text"), udf.Weight}, {builtin("money"), udf.Weight},
		{builtin("time"), udf.Time}, {builtin("interval"), udf.Time}, {builtin("text"), udf.Stored},
	} {
		_, err := pgvalue.For(c.typ, udf.Lookup("decayed_freq"), c.role)
		if !errors.Is(err, core.ErrInvalid) || !strings.Contains(err.Error(), c.typ.String()) ||
			!strings.Contains(err.Error(), "; want ") {
			t.Errorf("%s in role %d: %v", c.typ, c.role, err)
		}
	}
}

func TestABadValueIsNamedAndAddsNoRow(t *testing.T) {
	for _, c := range []struct {
		typ  string
		role udf.Role
		text string
	}{
		{"timestamptz", udf.Time, "infinity"}, {"timestamp", udf.Time, "-infinity"},
		{"date", udf.Time, "0044-03-15 BC"}, {"date", udf.Time, "12345-01-01"},
		{"timestamptz", udf.Counted, "2024-03-01 10:00:00+01"}, {"int4", udf.Counted, ""},
		{"float8", udf.Counted, "x"}, {"numeric", udf.Counted, "x"},
		{"bool", udf.Counted, "x"}, {"bytea", udf.Counted, "00"},
		{"interval", udf.Counted, "P1D"}, {"interval", udf.Counted, "1 week"},
	} {
		var column core.Column
		err := must(pgvalue.For(builtin(c.typ), udf.Lookup("decayed_freq"), c.role)).Append(&column, []byte(c.text))
		if !errors.Is(err, core.ErrInvalid) || !strings.Contains(err.Error(), "'"+c.text+"'") || column.Len() != 0 {
			t.Errorf("%s %q gives %v, and %d rows", c.typ, c.text, err, column.Len())
		}
	}
}

func TestFoldDeclinesAnotherEnginesCollation(t *testing.T) {
	if _, ok := pgvalue.Fold("utf8mb4_0900_ai_ci", core.Text("a")); ok {
		t.Error("it folded")
	}
}

func TestIntegersAndTextNeedNoAllocation(t *testing.T) {
	text := []byte("1234567890123")
	for _, name := range []string{"int8", "text", "bpchar"} {
		codec := must(pgvalue.For(builtin(name), nil, udf.Counted))
		var column core.Column
		var key []byte
		allocations := testing.AllocsPerRun(100, func() {
			column.Reset()
			key = must(codec.AppendKey(key[:0], text))
			if err := codec.Append(&column, text); err != nil {
				t.Fatal(err)
			}
		})
		if allocations != 0 {
			t.Errorf("%s: %v allocations", name, allocations)
		}
	}
}
