package gms_test

import (
	"context"
	"fmt"
	"log"

	sqle "github.com/dolthub/go-mysql-server"
	"github.com/dolthub/go-mysql-server/memory"
	"github.com/dolthub/go-mysql-server/sql"

	"github.com/freqsql/freqsql/gms"
)

func ExampleRegister() {
	provider := memory.NewDBProvider(memory.NewDatabase("shop"))
	engine := sqle.NewDefault(provider)
	if err := gms.Register(engine); err != nil {
		log.Fatal(err)
	}

	session := memory.NewSession(sql.NewBaseSession(), provider)
	ctx := sql.NewContext(context.Background(), sql.WithSession(session))
	ctx.SetCurrentDatabase("shop")
	_, iter, _, err := engine.Query(ctx, `
		WITH sales AS (SELECT 'fig' AS fruit UNION ALL SELECT 'pear' UNION ALL SELECT 'fig')
		SELECT item, count FROM summary_rows((SELECT topk(fruit, 2) FROM sales))`)
	if err != nil {
		log.Fatal(err)
	}
	rows, err := sql.RowIterToRows(ctx, iter)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(rows)
	// Output: [[fig 2] [pear 1]]
}
