// Package pgsink keeps summaries of Postgres tables current, through logical
// replication, and stores them in the same database for plain SQL to read.
//
// A [Client] adds, reads and drops summaries. A [Sink] fills each from its
// table's rows and then follows the changes. Both need Postgres 14 or later.
//
// Every transaction is counted exactly once. The states and the position in the
// log that they reach are stored in one transaction, and only then is the
// server told to forget that far. A sink that is interrupted drops what it has
// in memory and starts from what is stored. A backfill reads one snapshot, and
// counts apart the streamed transactions that the snapshot does not see.
//
// Changes to the catalog are not in the stream. The sink therefore reads each
// table's shape before every store, and rebuilds a summary whose shape changed.
package pgsink
