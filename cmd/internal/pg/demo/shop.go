package main

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/freqsql/freqsql/internal/testkit/pgtest"
	"github.com/freqsql/freqsql/pgsink"
)

const (
	database = "shop"
	tick     = 250 * time.Millisecond
	// rowLife is how long an order stays in the table. It is longer than every window.
	rowLife = 6 * time.Minute
	// pastDays of history are filled in, with one row for every pastStep.
	pastDays = 4
	pastStep = 15 * time.Second
)

const schema = `
CREATE TABLE orders (product text, price int, quantity int, status text, country text, ip inet, created_at timestamptz);
ALTER TABLE orders REPLICA IDENTITY FULL`

// Each summary follows created_at, so that it is full from the start.
var summaries = []pgsink.Definition{
	// The capacity is far too small for the catalogue, so that the error shows.
	{Name: "best_sellers", Call: "topk(product, 12, 1, 'capacity=18')", Count: pgsink.Inserts, Window: time.Minute},
	{Name: "revenue_by_country", Call: "topk(product, 10, price * quantity)", Where: "status = 'paid'",
		GroupBy: "country", Window: 5 * time.Minute},
	{Name: "busy_subnets", Call: "hhh_prefix(ip, 0.04)", Count: pgsink.Inserts, Window: time.Minute},
	// This one counts inserts, so that its history outlasts the rows.
	{Name: "hourly_sales", Call: "topk(product, 12, quantity)", Count: pgsink.Inserts, Bucket: time.Hour,
		Keep: 7 * 24 * time.Hour},
	{Name: "sales_by_minute", Call: "topk(product, 12, quantity)", Count: pgsink.Inserts, Bucket: time.Minute,
		Keep: 3 * time.Hour},
}

func createDatabase(ctx context.Context, cluster *pgtest.Cluster) error {
	conn, err := pgx.Connect(ctx, cluster.DSN("postgres", "postgres"))
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(context.Background()) }()
	_, err = conn.Exec(ctx, "CREATE DATABASE "+database)
	return err
}

// openShop makes the table, with the orders of the last few days.
func openShop(ctx context.Context, conn *pgx.Conn, t *traffic) error {
	if _, err := conn.Exec(ctx, schema); err != nil {
		return err
	}
	var orders []order
	recent := t.start.Add(-rowLife)
	for at := recent.Add(-pastDays * 24 * time.Hour); at.Before(recent); at = at.Add(pastStep) {
		// One bulk order stands for all those of its step, which keeps the start quick.
		bulk := t.order(at)
		bulk.quantity *= int(t.rate(at) * pastStep.Seconds())
		orders = append(orders, bulk)
	}
	for at := recent; at.Before(t.start); at = at.Add(tick) {
		orders = append(orders, t.orders(at, tick)...)
	}
	return insert(ctx, conn, orders)
}

// addSummaries returns once the summaries are filled, after which old rows may be deleted.
func addSummaries(ctx context.Context, dsn string) error {
	client, err := pgsink.Connect(ctx, dsn)
	if err != nil {
		return err
	}
	defer func() { _ = client.Close() }()
	for _, d := range summaries {
		d.Table = "orders"
		d.Time = "created_at"
		if err := client.Add(ctx, d); err != nil {
			return fmt.Errorf("adding %s: %w", d.Name, err)
		}
	}
	sink, err := pgsink.New(dsn, pgsink.Options{Once: true})
	if err != nil {
		return err
	}
	return sink.Run(ctx)
}

// trade commits orders at every tick, and deletes the old ones so that the table stays small.
func trade(ctx context.Context, conn *pgx.Conn, t *traffic) error {
	ordering, pruning := time.Tick(tick), time.Tick(time.Minute)
	for {
		var err error
		select {
		case <-ctx.Done():
			return ctx.Err()
		case now := <-ordering:
			err = insert(ctx, conn, t.orders(now, tick))
		case now := <-pruning:
			_, err = conn.Exec(ctx, "DELETE FROM orders WHERE created_at < $1", now.Add(-rowLife))
		}
		if err != nil {
			return err
		}
	}
}

func insert(ctx context.Context, conn *pgx.Conn, orders []order) error {
	columns := []string{"product", "price", "quantity", "status", "country", "ip", "created_at"}
	rows := pgx.CopyFromSlice(len(orders), func(i int) ([]any, error) {
		o := orders[i]
		return []any{o.product, o.price, o.quantity, o.status, o.country, o.ip, o.createdAt}, nil
	})
	_, err := conn.CopyFrom(ctx, pgx.Identifier{"orders"}, columns, rows)
	return err
}
