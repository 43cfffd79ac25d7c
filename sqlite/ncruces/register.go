// Package ncruces adds freqsql's functions to github.com/ncruces/go-sqlite3, which needs no cgo.
//
// Call [Register] once, then use database/sql with the driver "sqlite3", or the driver's own API, as usual.
package ncruces

import (
	"fmt"
	"sync"

	"github.com/ncruces/go-sqlite3"
	_ "github.com/ncruces/go-sqlite3/driver" // registers the driver

	"github.com/freqsql/freqsql/sqlite/internal/sqlitehost"
	"github.com/freqsql/freqsql/udf"
)

var (
	catalog    = udf.Catalog()
	registered sync.Once
)

// Register gives the functions to every connection that the driver
// opens from now on. It may be called again, and from any goroutine.
func Register() error {
	registered.Do(func() { sqlite3.AutoExtension(installCatalog) })
	return nil
}

func installCatalog(conn *sqlite3.Conn) error {
	for _, f := range catalog {
		if err := install(conn, f); err != nil {
			return fmt.Errorf("freqsql cannot add the function %s: %w", f.Name, err)
		}
	}
	return installLiveTables(conn)
}

func install(conn *sqlite3.Conn, f *udf.Function) (err error) {
	defer sqlitehost.Recover(&err)
	if f.Result == udf.Rows {
		return installTable(conn, f)
	}
	flags := sqlite3.DETERMINISTIC | sqlite3.INNOCUOUS
	if f.Result == udf.JSON {
		flags |= sqlite3.RESULT_SUBTYPE
	}
	for args := f.Required; args <= len(f.Params) && err == nil; args++ {
		if f.IsAggregate() {
			err = conn.CreateWindowFunction(f.Name, args, flags, aggregateConstructor(f, args))
		} else {
			err = conn.CreateFunction(f.Name, args, flags, scalar(f))
		}
	}
	return err
}
