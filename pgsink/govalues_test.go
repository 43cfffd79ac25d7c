package pgsink_test

import (
	"database/sql"
	"errors"
	"reflect"
	"testing"

	_ "github.com/jackc/pgx/v5/stdlib"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
	"github.com/freqsql/freqsql/internal/testkit/govalues"
	"github.com/freqsql/freqsql/pgsink"
)

type scannable interface{ Scan(into ...any) error }

type queryRow func(query string, args ...any) scannable

func TestGoValues(t *testing.T) {
	r := newRig(t, `CREATE TABLE t (path text); ALTER TABLE t REPLICA IDENTITY FULL;
		INSERT INTO t VALUES ('/a/b'), ('/c');
		CREATE TABLE stored (state bytea)`)
	r.add(pgsink.Definition{Name: "top", Table: "t", Call: "topk(path, 2)"})
	r.once()
	conn := r.Connect()
	db, err := sql.Open("pgx", r.DSN)
	r.must(err)
	defer db.Close()

	for name, query := range map[string]queryRow{
		"native":       func(query string, args ...any) scannable { return conn.QueryRow(t.Context(), query, args...) },
		"database/sql": func(query string, args ...any) scannable { return db.QueryRow(query, args...) },
	} {
		t.Run(name, func(t *testing.T) {
			var top topk.Summary
			if err := query("SELECT state FROM freqsql.states WHERE summary = 'top'").Scan(&top); err != nil {
				t.Fatal(err)
			}
			if got, want := top.Top(2), govalues.TopK(t).Top(2); !reflect.DeepEqual(got, want) {
				t.Errorf("freqsql.states has %v, want %v", got, want)
			}
			stateThroughPostgres(t, query, govalues.TopK(t))
			stateThroughPostgres(t, query, govalues.Hierarchy(t))
			stateThroughPostgres(t, query, govalues.CountMin(t))
			stateThroughPostgres(t, query, govalues.Decayed(t))
			resultThroughPostgres(t, query)
		})
	}
}

func stateThroughPostgres[S any, P govalues.Summary[S]](t *testing.T, query queryRow, want P) {
	const store = "INSERT INTO stored VALUES ($1) RETURNING state, state IS NULL"
	got := P(new(S))
	var isNull bool
	if err := query(store, want).Scan(got, &isNull); err != nil {
		t.Fatal(err)
	}
	if err := query(`SELECT '\x00'::bytea`).Scan(got); !errors.Is(err, core.ErrCorrupt) {
		t.Errorf("a byte scans as a state with the error %v", err)
	}
	govalues.SameState(t, "stored", got, want)
	for _, empty := range []P{nil, new(S)} {
		if err := query(store, empty).Scan(got, &isNull); err != nil || !isNull || got.Rows() != 0 {
			t.Errorf("an empty %T: NULL is %v, with %d rows (error: %v)", empty, isNull, got.Rows(), err)
		}
	}
}

func resultThroughPostgres(t *testing.T, query queryRow) {
	var want core.Result
	err := want.Scan(`[{"item":{"hex":"00ff"},"count":9007199254740993,"low":1,"high":2.0,"certain":true,"rate":0.5},
		{"item":["/a/*","*"],"count":2,"low":2,"high":2,"residual":1}]`)
	if err != nil {
		t.Fatal(err)
	}
	for _, columnType := range []string{"text", "json", "jsonb"} {
		var got core.Result
		null := want
		err := query("SELECT $1::"+columnType+", NULL::"+columnType, want).Scan(&got, &null)
		if err != nil || !reflect.DeepEqual(got, want) || len(null) != 0 {
			t.Errorf("%s gives %v and for NULL %v (error: %v), want %v", columnType, got, null, err, want)
		}
	}
	var count core.Number
	err = query("SELECT count FROM freqsql.results WHERE pos = 1").Scan(&count)
	if err != nil || count != core.Integer(1) {
		t.Errorf("the count is %v (error: %v), want 1", count, err)
	}
}
