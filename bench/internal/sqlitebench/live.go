package sqlitebench

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/freqsql/freqsql/bench/internal/report"
	"github.com/freqsql/freqsql/internal/testkit/synthetic"
)

const (
	searchRows = 1_000_000
	week       = 7 * 24 * 60 * 60
)

// A keeper is one way to have the week's top searches.
type keeper struct{ schema, read string }

var (
	liveTable = keeper{
		"CREATE VIRTUAL TABLE top USING freqsql(source = searches, call = 'topk(lower(q), 10)', " +
			"time = at, window = '7d')",
		"SELECT item, count, share FROM top",
	}
	dailyCounters = keeper{
		`CREATE TABLE daily (day INTEGER, q TEXT, n INTEGER, PRIMARY KEY (day, q)) WITHOUT ROWID;
		CREATE TRIGGER keep AFTER INSERT ON searches BEGIN
			INSERT INTO daily VALUES (NEW.at / 86400, lower(NEW.q), 1) ON CONFLICT DO UPDATE SET n = n + 1;
		END`,
		"SELECT q, sum(n) FROM daily WHERE day >= unixepoch() / 86400 - 7 GROUP BY q ORDER BY 2 DESC LIMIT 10",
	}
)

func searchTerms(keys []int64) []string {
	terms := make([]string, len(keys))
	for i, key := range keys {
		terms[i] = "Term " + strconv.FormatUint(uint64(key)*0x9e3779b97f4a7c15>>20, 36)
	}
	return terms
}

func searchKeys(seed uint64, count int) []int64 { return synthetic.Zipf(seed, count, searchRows, 1.0) }

// An application logs searches to a file in WAL mode.
type application struct {
	keeper
	db     *sql.DB
	insert *sql.Stmt
	// slowest is the longest insert that has a commit of its own, which is where a live table folds.
	slowest time.Duration
}

func openSearches(driverName, path string) *sql.DB {
	db := report.Must(sql.Open(driverName, "file:"+path))
	db.SetMaxOpenConns(1)
	report.Must(db.Exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL"))
	return db
}

func newApplication(driverName, path string, k keeper) *application {
	db := openSearches(driverName, path)
	report.Must(db.Exec("CREATE TABLE searches (id INTEGER PRIMARY KEY, q TEXT, at INTEGER)"))
	report.Must(db.Exec(k.schema))
	return &application{
		keeper: k,
		db:     db,
		insert: report.Must(db.Prepare("INSERT INTO searches (q, at) VALUES (?, ?)")),
	}
}

func (a *application) commit(terms []string, at int64) {
	if len(terms) == 1 {
		a.slowest = max(a.slowest, timeOf(func() { report.Must(a.insert.Exec(terms[0], at)) }))
		return
	}
	report.Must(a.db.Exec("BEGIN"))
	for _, term := range terms {
		report.Must(a.insert.Exec(term, at))
	}
	report.Must(a.db.Exec("COMMIT"))
}

func timeOf(job func()) time.Duration {
	start := time.Now()
	job()
	return time.Since(start)
}

// insertAll spreads the rows over the seconds up to now. It returns the microseconds that a row took.
func (a *application) insertAll(keys []int64, perCommit int, seconds int64) float64 {
	var total time.Duration
	start := time.Now().Unix() - seconds
	for from := 0; from < len(keys); from += perCommit {
		terms := searchTerms(keys[from : from+perCommit])
		total += timeOf(func() { a.commit(terms, start+seconds*int64(from)/int64(len(keys))) })
	}
	return microseconds(total) / float64(len(keys))
}

func microseconds(d time.Duration) float64 { return float64(d) / float64(time.Microsecond) }

// timeReads returns the mean microseconds of a read, so that the reads which follow a fold count too.
func (a *application) timeReads(terms []string, writes bool) float64 {
	read := Drain(a.db, a.read)
	read()
	var total time.Duration
	for i := range terms {
		if writes {
			a.commit(terms[i:i+1], time.Now().Unix())
		}
		total += timeOf(read)
	}
	return microseconds(total) / float64(len(terms))
}

// measure returns the figures of compareLive. It has the process to itself, since in some drivers
// one connection takes the cached pages of another.
func (k keeper) measure(driverName, path string, reads int) []float64 {
	app := newApplication(driverName, path, k)
	defer app.db.Close()
	inBulk := app.insertAll(searchKeys(1, searchRows), 1000, week)
	singly := app.insertAll(searchKeys(2, searchRows/10), 1, 0)
	slowest := microseconds(app.slowest)
	more := searchTerms(searchKeys(3, reads))
	return []float64{inBulk, singly, slowest, app.timeReads(more, true), app.timeReads(more, false)}
}

func compareLive(title, driverName string) {
	folder := report.Must(os.MkdirTemp("", "freqsql-bench"))
	defer func() { _ = os.RemoveAll(folder) }()
	live := liveTable.measure(driverName, filepath.Join(folder, "live.db"), 3000)
	counters := dailyCounters.measure(driverName, filepath.Join(folder, "counters.db"), 5)
	report.Header(title+", µs", "live table", "counters", "counters over live table")
	for i, name := range []string{
		"an insert, 1,000 to a commit", "an insert, one to a commit", "the slowest insert",
		"a read after a write", "a read after none",
	} {
		report.Row("%s | %.1f | %.1f | %.2f", name, live[i], counters[i], counters[i]/live[i])
	}
}

func measureLiveSize(title, driverName string) {
	folder := report.Must(os.MkdirTemp("", "freqsql-bench"))
	defer func() { _ = os.RemoveAll(folder) }()
	report.Header(title+", rows in the week", "its pages, kB", "a reader's heap, kB", "its first read, ms")
	for _, rows := range []int{searchRows, 10 * searchRows} {
		path := filepath.Join(folder, fmt.Sprint(rows, ".db"))
		app := newApplication(driverName, path, liveTable)
		app.insertAll(searchKeys(1, rows), 1000, week)
		report.Check(app.db.Close())
		db := openSearches(driverName, path)
		firstRead, heap := report.HeapOf(func() time.Duration { return timeOf(Drain(db, liveTable.read)) })
		before := usedBytes(db)
		report.Must(db.Exec("DROP TABLE top"))
		report.Row("%d | %d | %d | %.0f", rows, (before-usedBytes(db))/1000, heap/1000, microseconds(firstRead)/1000)
		report.Check(db.Close())
	}
}

func usedBytes(db *sql.DB) (bytes int64) {
	report.Check(db.QueryRow("SELECT (page_count - freelist_count) * page_size " +
		"FROM pragma_page_count, pragma_freelist_count, pragma_page_size").Scan(&bytes))
	return bytes
}
