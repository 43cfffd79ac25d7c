package sqlite_test

import (
	"database/sql"
	"fmt"
	"log"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/core/topk"
	"github.com/freqsql/freqsql/sqlite"
)

func Example_goValues() {
	if err := sqlite.Register(); err != nil {
		log.Fatal(err)
	}
	db, err := sql.Open("sqlite3", ":memory:")
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()
	db.SetMaxOpenConns(1) // each connection has its own database in memory
	_, err = db.Exec(`CREATE TABLE requests (url); INSERT INTO requests VALUES ('/'), ('/about'), ('/');
		CREATE TABLE days (day, state)`)
	if err != nil {
		log.Fatal(err)
	}
	if err := printTop(db); err != nil {
		log.Fatal(err)
	}
	if err := storeDay(db); err != nil {
		log.Fatal(err)
	}
	var stored topk.Summary
	if err := db.QueryRow(`SELECT state FROM days`).Scan(&stored); err != nil {
		log.Fatal(err)
	}
	fmt.Println(stored.Total())
	// Output:
	// / 2 true
	// /about 1 true
	// 4
}

func printTop(db *sql.DB) error {
	var top core.Result
	if err := db.QueryRow(`SELECT topk(url, 10) FROM requests`).Scan(&top); err != nil {
		return err
	}
	for _, row := range top {
		fmt.Println(row.Item, row.Count, row.Certain)
	}
	return nil
}

func storeDay(db *sql.DB) error {
	day, err := topk.New(topk.Config{K: 10}) // its config stays if the column is NULL
	if err != nil {
		return err
	}
	if err := db.QueryRow(`SELECT topk_state(url, 10) FROM requests`).Scan(day); err != nil {
		return err
	}
	if err := day.Add(core.Text("/pricing")); err != nil {
		return err
	}
	_, err = db.Exec(`INSERT INTO days VALUES ('2024-03-01', ?)`, day)
	return err
}

func TestDocsQuoteTheGoValuesExample(t *testing.T) {
	page, err := os.ReadFile("../docs/functions/go-values.md")
	if err != nil {
		t.Fatal(err)
	}
	example, err := os.ReadFile("values_example_test.go")
	if err != nil {
		t.Fatal(err)
	}
	blocks := regexp.MustCompile("(?s)```go\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	if len(blocks) == 0 {
		t.Fatal("the page has no Go")
	}
	for _, block := range blocks {
		if !strings.Contains(string(example), block[1]) {
			t.Errorf("the example lacks:\n%s", block[1])
		}
	}
}
