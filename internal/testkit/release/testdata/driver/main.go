// A user's program for a pure-Go SQLite driver, whose name is its argument. The test fills in the package.
package main

import (
	"database/sql"
	"fmt"
	"log"
	"os"

	"github.com/freqsql/freqsql/sqlite/ncruces"
)

func main() {
	if err := ncruces.Register(); err != nil {
		log.Fatal(err)
	}
	db, err := sql.Open(os.Args[1], ":memory:")
	if err != nil {
		log.Fatal(err)
	}
	var item string
	var count int
	query := `SELECT item, count FROM summary_rows((SELECT topk(column1, 1) FROM (VALUES ('a'), ('b'), ('a'))))`
	row := db.QueryRow(query)
	if err := row.Scan(&item, &count); err != nil {
		log.Fatal(err)
	}
	fmt.Println(item, count)
}
