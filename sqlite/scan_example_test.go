package sqlite_test

import (
	"context"
	"database/sql"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/freqsql/freqsql/sqlite"
)

func ExampleScan() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	path := filepath.Join(dir, "app.db")
	db, err := sql.Open("sqlite3", path)
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()
	_, err = db.Exec(`CREATE TABLE requests (url); INSERT INTO requests VALUES ('/'), ('/about'), ('/')`)
	if err != nil {
		log.Fatal(err)
	}

	result, err := sqlite.Scan(context.Background(), "requests",
		"topk(url, 1)", []string{path}, sqlite.ScanOptions{Jobs: 2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Text())
	// Output: [{"item":"/","count":2,"low":2,"high":2,"certain":true}]
}
