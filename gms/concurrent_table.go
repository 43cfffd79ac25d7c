package gms

import "github.com/dolthub/go-mysql-server/sql"

// A ConcurrentTable is a table that says whether its partitions may be read at the same time.
// Aggregates run in parallel over these and over the engine's memory tables, and serially over
// any other.
type ConcurrentTable interface {
	sql.Table
	// ConcurrentPartitions reports whether several goroutines that share a session may each call
	// PartitionRows and read its rows, after the iterator from Partitions has been closed.
	ConcurrentPartitions() bool
}
