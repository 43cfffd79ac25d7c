// Command trending is a web application with a search box, and lists of what is being searched for.
// Run it with "go run ./sqlite/examples/trending", and open the address that it prints.
package main

import (
	"context"
	"database/sql"
	_ "embed"
	"flag"
	"html/template"
	"log"
	"net/http"
	"strings"
	"time"

	"github.com/freqsql/freqsql/sqlite"
)

// The two live tables follow searches by themselves. In trending, a search fades to 37% in ten minutes.
const schema = `
CREATE TABLE IF NOT EXISTS searches (q TEXT NOT NULL, at INTEGER NOT NULL DEFAULT (unixepoch()));
CREATE VIRTUAL TABLE IF NOT EXISTS trending USING freqsql(
	source = searches, call = 'decayed_freq(lower(q), at, 10, ''10m'')');
CREATE VIRTUAL TABLE IF NOT EXISTS this_week USING freqsql(
	source = searches, call = 'topk(lower(q), 10)', time = at, window = '7d');`

//go:embed page.html
var pageText string

var page = template.Must(template.New("page").Parse(pageText))

func main() {
	file := flag.String("db", "trending.db", "the database `file`")
	address := flag.String("listen", "127.0.0.1:8080", "the `address` to serve on")
	flag.Parse()
	db, err := open(*file)
	if err != nil {
		log.Fatal(err)
	}
	log.Printf("serving on http://%s", *address)
	server := http.Server{Addr: *address, Handler: routes(db), ReadHeaderTimeout: 10 * time.Second}
	log.Fatal(server.ListenAndServe())
}

func open(file string) (*sql.DB, error) {
	if err := sqlite.Register(); err != nil {
		return nil, err
	}
	db, err := sql.Open("sqlite3", file+"?_journal_mode=WAL")
	if err != nil {
		return nil, err
	}
	// A connection keeps the counts that it has read, so keep every connection.
	db.SetMaxOpenConns(4)
	db.SetMaxIdleConns(4)
	_, err = db.Exec(schema)
	return db, err
}

func routes(db *sql.DB) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, r *http.Request) {
		if err := showPage(r.Context(), w, db); err != nil {
			fail(w, err)
		}
	})
	mux.HandleFunc("POST /search", func(w http.ResponseWriter, r *http.Request) {
		const longest = 1000
		r.Body = http.MaxBytesReader(w, r.Body, longest)
		q := strings.TrimSpace(r.PostFormValue("q"))
		if q == "" {
			http.Error(w, "Type a few words to search for.", http.StatusBadRequest)
			return
		}
		if _, err := db.ExecContext(r.Context(), "INSERT INTO searches (q) VALUES (?)", q); err != nil {
			fail(w, err)
			return
		}
		http.Redirect(w, r, "/", http.StatusSeeOther)
	})
	return mux
}

func fail(w http.ResponseWriter, err error) {
	log.Print(err)
	http.Error(w, "The database failed.", http.StatusInternalServerError)
}

func showPage(ctx context.Context, w http.ResponseWriter, db *sql.DB) error {
	trending, err := readTerms(ctx, db, "SELECT item, 100 * share FROM trending ORDER BY pos")
	if err != nil {
		return err
	}
	thisWeek, err := readTerms(ctx, db, "SELECT item, 100 * share FROM this_week ORDER BY pos")
	if err != nil {
		return err
	}
	return page.Execute(w, map[string][]term{"Trending now": trending, "Top searches this week": thisWeek})
}

type term struct {
	Text    string
	Percent sql.NullFloat64 // NULL once all searches have faded to nothing
}

func readTerms(ctx context.Context, db *sql.DB, query string) ([]term, error) {
	rows, err := db.QueryContext(ctx, query)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var terms []term
	for rows.Next() {
		var t term
		if err := rows.Scan(&t.Text, &t.Percent); err != nil {
			return nil, err
		}
		terms = append(terms, t)
	}
	return terms, rows.Err()
}
