// Package drivertest holds the tests that every SQLite driver must pass.
package drivertest

import (
	"database/sql"
	"fmt"
	"testing"

	"github.com/freqsql/freqsql/internal/testkit/sqlscript"
)

// A Driver is one way into SQLite.
type Driver struct {
	// Name is the driver's name in database/sql.
	Name string
	// Register adds the functions to it.
	Register func() error
	// Root is the path from the test's folder to the top of the repository.
	Root string
	// CopiesResults says that the driver cannot lend SQLite a buffer, so a computed state is compared in each lookup.
	CopiesResults bool
}

// Run runs every test, one at a time, since some count the objects and allocations of the whole process.
func Run(t *testing.T, d Driver) {
	t.Run("EngineNeutralScripts", d.engineNeutralScripts)
	t.Run("SQLiteScripts", d.sqliteScripts)
	t.Run("RowsCompareWithBoundText", d.rowsCompareWithBoundText)
	t.Run("ResultText", d.resultText)
	t.Run("GoValues", d.goValues)
	t.Run("StateCutAtEachLength", d.stateCutAtEachLength)
	t.Run("LargeKOverSmallGroupsTakesLittleMemory", d.largeKOverSmallGroupsTakesLittleMemory)
	t.Run("ConnectionsInParallel", d.connectionsInParallel)
	t.Run("ItemLengthLimit", d.itemLengthLimit)
	t.Run("FailedAndInterruptedQueriesLeakNothing", d.failedAndInterruptedQueriesLeakNothing)
	t.Run("AWindowGivesWhatItsFrameAloneWould", d.aWindowGivesWhatItsFrameAloneWould)
	t.Run("AFrameTooLargeToKeepSubtractsOrSaysWhyNot", d.aFrameTooLargeToKeepSubtractsOrSaysWhyNot)
	t.Run("ASecondCoreChangesNoAnswer", d.aSecondCoreChangesNoAnswer)
	t.Run("EstimateTellsStatesOfOneSizeApart", d.estimateTellsStatesOfOneSizeApart)
	t.Run("UnchangedStateIsPreparedOnce", d.unchangedStateIsPreparedOnce)
	t.Run("ASmallResultMayReplaceALargeOne", d.aSmallResultMayReplaceALargeOne)
	t.Run("StatesAreTheBytesThatTheCatalogGives", d.statesAreTheBytesThatTheCatalogGives)
	t.Run("FunctionsServeAnUntrustedSchema", d.functionsServeAnUntrustedSchema)
	t.Run("LiveTablesEqualGroupBy", d.liveTablesEqualGroupBy)
	t.Run("LiveTableScripts", d.liveTableScripts)
	t.Run("LiveTableOfEveryAggregate", d.liveTableOfEveryAggregate)
	t.Run("LiveTableMovesOnWithTime", d.liveTableMovesOnWithTime)
	t.Run("LiveTableInOtherFiles", d.liveTableInOtherFiles)
	t.Run("LiveTableKeepsItsBoundsAndItsSize", d.liveTableKeepsItsBoundsAndItsSize)
}

// open returns a database in memory, on one connection.
func (d Driver) open(tb testing.TB) *sql.DB {
	tb.Helper()
	if err := d.Register(); err != nil {
		tb.Fatal(err)
	}
	db, err := sql.Open(d.Name, ":memory:")
	if err != nil {
		tb.Fatal(err)
	}
	db.SetMaxOpenConns(1)
	tb.Cleanup(func() { db.Close() })
	return db
}

func query(tb testing.TB, db *sql.DB, statement string, args ...any) string {
	tb.Helper()
	got, err := sqlscript.Query(db, statement, args...)
	if err != nil {
		tb.Fatalf("%s: %v", statement, err)
	}
	return got
}

// numbers is a table n(i) of 1 to count.
func numbers(count int) string {
	return fmt.Sprintf("WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %d) ", count)
}
