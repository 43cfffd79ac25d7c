package pgsink_test

import (
	"context"
	"fmt"
	"log"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/internal/testkit/pgtest"
	"github.com/freqsql/freqsql/pgsink"
)

func Example() {
	ctx := context.Background()
	dsn, stop := serverWith(`CREATE TABLE requests (url text); INSERT INTO requests VALUES ('/'), ('/about'), ('/')`)
	defer stop()

	client, err := pgsink.Connect(ctx, dsn)
	check(err)
	check(client.Add(ctx, pgsink.Definition{
		Name: "top_urls", Table: "requests", Call: "topk(url, 100)", Count: pgsink.Inserts,
	}))

	sink, err := pgsink.New(dsn, pgsink.Options{Once: true})
	check(err)
	check(sink.Run(ctx))

	groups, err := client.Results(ctx, "top_urls")
	check(err)
	for _, row := range groups[0].Rows {
		fmt.Println(row.Item, row.Count)
	}
	check(client.Close())
	// Output:
	// / 2
	// /about 1
}

func serverWith(setup string) (dsn string, stop func()) {
	ctx := context.Background()
	cluster, err := pgtest.Start()
	check(err)
	dsn = cluster.DSN("postgres", "postgres")
	conn, err := pgx.Connect(ctx, dsn)
	check(err)
	_, err = conn.Exec(ctx, setup)
	check(err)
	check(conn.Close(ctx))
	return dsn, func() { check(cluster.Close()) }
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
