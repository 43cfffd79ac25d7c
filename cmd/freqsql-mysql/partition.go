package main

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/dolthub/go-mysql-server/memory"
	"github.com/dolthub/go-mysql-server/sql"
)

const (
	// partitions does not follow the number of cores, so that every machine gives the same answers.
	partitions = 8
	// blankVariety is enough different blank rows to fill the partitions about evenly.
	blankVariety = 4096
)

// addPartitioned adds a table whose partitions are consecutive runs of the rows.
//
// The engine places a row by a hash of its values. That would shuffle the file and put every copy
// of a frequent row in one partition. So blank rows are inserted, and then overwritten in order.
func addPartitioned(ctx *sql.Context, database *memory.Database, name string, schema sql.Schema, rows []sql.Row) error {
	table := memory.NewPartitionedTableWithCollation(ctx, database.BaseDatabase, name,
		sql.NewPrimaryKeySchema(schema), database.GetForeignKeyCollection(), partitions, collation, "")
	database.AddTable(name, table)
	if err := insertBlanks(ctx, table, schema, len(rows)); err != nil {
		return err
	}
	if err := memory.SessionFromContext(ctx).CommitTransaction(ctx, nil); err != nil {
		return err
	}
	stored, ok := database.Tables()[name].(*memory.Table)
	if !ok {
		return errors.New("the engine did not store the table")
	}
	for key := range partitions {
		rows = rows[copy(stored.GetPartition(strconv.Itoa(key)), rows):]
	}
	if len(rows) > 0 {
		return fmt.Errorf("the engine made no room for %d rows", len(rows))
	}
	return nil
}

func insertBlanks(ctx *sql.Context, table *memory.Table, schema sql.Schema, count int) error {
	blanks := make([]sql.Row, min(count, blankVariety))
	for i := range blanks {
		first, _, err := schema[0].Type.Convert(ctx, int64(i))
		if err != nil {
			return err
		}
		blanks[i] = make(sql.Row, len(schema))
		blanks[i][0] = first
	}
	inserter := table.Inserter(ctx)
	inserter.StatementBegin(ctx)
	for i := range count {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := inserter.Insert(ctx, blanks[i%len(blanks)]); err != nil {
			return err
		}
	}
	return inserter.Close(ctx)
}
