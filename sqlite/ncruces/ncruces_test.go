package ncruces_test

import (
	"database/sql"
	"os/exec"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/sqlite/internal/drivertest"
	"github.com/freqsql/freqsql/sqlite/ncruces"
)

func open(t *testing.T) *sql.DB {
	t.Helper()
	if err := ncruces.Register(); err != nil {
		t.Fatal(err)
	}
	db, err := sql.Open("sqlite3", ":memory:")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { db.Close() })
	return db
}

func TestDriver(t *testing.T) {
	drivertest.Run(t,
		drivertest.Driver{Name: "sqlite3", Register: ncruces.Register, Root: "../..", CopiesResults: true})
}

func TestLinksNoOtherDriver(t *testing.T) {
	packages, err := exec.Command("go", "list", "-deps", ".").Output()
	if err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(string(packages), "github.com/ncruces/go-sqlite3/driver\n") {
		t.Errorf("the package does not import its driver:\n%s", packages)
	}
	for _, unwanted := range []string{"github.com/mattn/", "modernc.org/", "sqlitebridge", "runtime/cgo"} {
		if strings.Contains(string(packages), unwanted) {
			t.Errorf("the package imports %s", unwanted)
		}
	}
}
