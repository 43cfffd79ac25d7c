package pgsink_test

import (
	"testing"
	"time"

	"github.com/freqsql/freqsql/pgsink"
)

func weekOf(name, table string) pgsink.Definition {
	return pgsink.Definition{Name: name, Table: table, Call: "topk(x, 5)", Window: 7 * 24 * time.Hour}
}

func TestATransactionThatTheServerCannotSendIsAGapForItsTablesAlone(t *testing.T) {
	for name, c := range map[string]struct{ encoding, columnType, value string }{
		"no form in UTF-8":  {"WIN1252", "text", `E'\x81'`},
		"over 1 GB as text": {"UTF8", "bytea", "repeat(repeat('x', 1000), 540000)::bytea"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, "CREATE DATABASE other ENCODING '"+c.encoding+"' LOCALE 'C' TEMPLATE template0")
			r.DB = r.cluster.Open(t, "other")
			r.Exec(plainTable + "ALTER TABLE t ADD unused " + c.columnType +
				"; CREATE TABLE beside (x text); CREATE TABLE apart (x text)")
			r.add(topOf("rows"))
			for _, table := range []string{"t", "beside", "apart"} {
				r.add(weekOf(table, table))
			}
			insertEverywhere := func(item string) {
				for _, table := range []string{"t", "beside", "apart"} {
					r.Exec("INSERT INTO "+table+" (x) VALUES ($1)", item)
				}
			}
			insertEverywhere("stored")
			r.once()

			insertEverywhere("before")
			r.Exec("INSERT INTO t (x) VALUES ('sent'); INSERT INTO t (x, unused) VALUES ('lost', " + c.value +
				"); INSERT INTO beside VALUES ('lost')")
			insertEverywhere("after")
			r.once()
			r.wantExact("rows")
			r.want(counts("t"), "after:1 before:1 sent:1 stored:1")
			r.want(counts("beside"), "after:1 before:1 stored:1")
			r.want(counts("apart"), "after:1 before:1 stored:1")
			r.want(gaps, "beside t")
			r.want("SELECT message LIKE '%cannot send%' FROM freqsql.status WHERE summary = 't'", "t")
		})
	}
}
