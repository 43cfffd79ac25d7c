package pgvalue_test

import (
	"errors"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/testkit/pgtest"
	"github.com/freqsql/freqsql/pgsink/internal/pgvalue"
	"github.com/freqsql/freqsql/udf"
)

var cluster *pgtest.Cluster

func TestMain(m *testing.M) {
	var err error
	cluster, err = pgtest.Start()
	if err != nil {
		log.Fatal(err)
	}
	code := m.Run()
	if err := cluster.Close(); err != nil {
		log.Fatal(err)
	}
	os.Exit(code)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func builtin(name string) pgvalue.Type { return pgvalue.Type{Name: name, Builtin: true} }

func typeOf(db *pgtest.DB, name string) pgvalue.Type {
	f := strings.Split(db.Text(`SELECT typname, typnamespace = 'pg_catalog'::regnamespace, typtype, typcategory,
		typelem::regtype, typbasetype::regtype,
		lower('É') = 'É' FROM pg_type WHERE oid = $1::text::regtype`, name), "|")
	switch {
	case f[2] == "d":
		return typeOf(db, f[5])
	case f[3] == "A":
		t := typeOf(db, f[4])
		t.Array = true
		return t
	}
	return pgvalue.Type{Name: f[0], Builtin: f[1] == "t", Enum: f[2] == "e", ASCIICase: f[6] == "t"}
}

// agree checks a sample's keys, counts, texts and estimates against the server's.
func agree(t *testing.T, db *pgtest.DB, s pgtest.Sample) {
	db.Exec("DROP TABLE IF EXISTS t; CREATE TABLE t (x " + s.Type + ")")
	db.Exec("INSERT INTO t SELECT v::"+s.Type+" FROM unnest($1::text[]) v", s.Values)
	topk := udf.Lookup("topk")
	codec := must(pgvalue.For(typeOf(db, s.Type), topk, udf.Counted))
	keys := must(pgvalue.For(typeOf(db, s.Type), nil, udf.Counted))
	env := udf.Env{Collation: codec.Collation(), Fold: pgvalue.Fold}

	session := db.Connect()
	rows := must(session.PgConn().Exec(t.Context(),
		"SELECT x, dense_rank() OVER (ORDER BY x), count(*) OVER (PARTITION BY x) FROM t").ReadAll())[0].Rows
	columns := make([]core.Column, 2)
	groupOf, keyOf := map[string]string{}, map[string]string{}
	for _, row := range rows {
		text, group := append([]byte{}, row[0]...), string(row[1])
		key := string(must(keys.AppendKey([]byte("k"), text)))
		if g, k := groupOf[key], keyOf[group]; g != "" && g != group || k != "" && k != key {
			t.Errorf("%q of group %s has the key %q; that key was of group %q, and that group had the key %q",
				text, group, key, g, k)
		}
		groupOf[key], keyOf[group] = group, key
		if err := errors.Join(codec.Append(&columns[0], text), codec.Append(&columns[0], nil)); err != nil {
			t.Fatal(err)
		}
		clear(text) // as a reused buffer would
	}
	sum := must(topk.Bind([]core.Item{{}, core.Int(1000)}, env)).Start()
	if err := sum.Add(columns); err != nil {
		t.Fatal(err)
	}

	listed := must(udf.ParseResult([]byte(must(sum.Result()).Text())))
	if len(listed) != len(keyOf) {
		t.Errorf("%d items for %d groups", len(listed), len(keyOf))
	}
	for _, row := range listed {
		shown := codec.Show(row.Item)
		got := db.Text("SELECT count(*), bool_or(x::text = $1) FROM t WHERE x = $1::text::"+s.Type, shown)
		count, asCast, _ := strings.Cut(got, "|")
		if count != row.Count.Item().String() || asCast != "t" && typeOf(db, s.Type).Name != "numeric" {
			t.Errorf("%q counts %v; the server's count, and whether it writes it so: %s", shown, row.Count, got)
		}
	}

	state := core.Blob(must(sum.State()))
	for _, row := range rows {
		var probe core.Column
		if err := codec.Append(&probe, append([]byte{}, row[0]...)); err != nil {
			t.Fatal(err)
		}
		for _, item := range append(probe.Spellings, probe.At(0)) {
			got := must(udf.Lookup("summary_estimate").Eval([]core.Item{state, item}, env))
			if got.String() != string(row[2]) {
				t.Errorf("the estimate of %v is %v, want %s", item, got, row[2])
			}
		}
	}
}

func TestItemsAreThoseOfGroupBy(t *testing.T) {
	db := cluster.Database(t)
	db.Exec(pgtest.SampleTypes)
	for _, s := range pgtest.Samples {
		t.Run(s.Type, func(t *testing.T) { agree(t, db, s) })
	}
}

func TestCitextFoldsAllLettersInAUnicodeDatabase(t *testing.T) {
	db := cluster.Database(t)
	db.Exec("CREATE DATABASE unicode TEMPLATE template0 LC_CTYPE 'C.UTF-8'")
	t.Cleanup(func() { db.Exec("DROP DATABASE unicode WITH (FORCE)") })
	unicode := cluster.Open(t, "unicode")
	unicode.Exec("CREATE EXTENSION citext")
	agree(t, unicode, pgtest.Sample{
		Type: "citext", Values: strings.Fields("É é ß ẞ SS ss İ I i ı Σ σ ς ΑΣ ας ασ ǅ ǆ \u212a k"),
	})
}

func TestRandomValuesAreThoseOfGroupBy(t *testing.T) {
	db := cluster.Database(t)
	r := rand.New(rand.NewPCG(1, 2))
	near := func(n int) int { return r.IntN(2*n+1) - n }
	decimal := func() string { return fmt.Sprintf("%d%se%d", near(12), []string{"", ".0", ".50"}[r.IntN(3)], near(2)) }
	for name, value := range map[string]func() string{
		"numeric": decimal,
		"jsonb":   func() string { return `{"1.0": [` + decimal() + `]}` },
		"float4":  func() string { return fmt.Sprintf("%de%d", near(99), near(6)) },
		"float8":  func() string { return fmt.Sprintf("%de%d", near(99), near(16)) },
		"interval": func() string {
			return fmt.Sprintf("%+d mons %+d days %+d hours %+d milliseconds",
				6*near(2), 180*near(2)+near(1), 24*near(1), 500*near(1))
		},
	} {
		s := pgtest.Sample{Type: name}
		for range 300 {
			s.Values = append(s.Values, value())
		}
		t.Run(name, func(t *testing.T) { agree(t, db, s) })
	}
}
