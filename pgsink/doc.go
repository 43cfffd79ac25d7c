// Package pgsink keeps summaries of Postgres tables current, through logical
// replication, and stores them in the same database for plain SQL to read.
// It needs Postgres 14 or later, and no extension.
//
// Use a [Client] to add a summary from a [Definition], and to read, rebuild or drop it.
// Run a [Sink] to fill each summary from its table's rows and then follow the changes.
// [Scan] counts a table once, stores nothing, and needs neither.
//
// # What a summary promises
//
// Every transaction is counted exactly once, whenever the sink is stopped or killed. Several sinks may run:
// one works, and the others wait to take over. While none runs, the server keeps the WAL that is still to be counted.
//
// [Client.Status] says how far each summary can be trusted: its [State], since when it has missed no change,
// and how many rows it could not count. When its table is altered, a summary of [Rows] is counted again.
// One of [Inserts] or [Changes] keeps its counts, unless its items have come to mean something else.
//
// # Errors
//
// A [*RefusalError] says why a server or a table cannot serve, with the statements that would mend it.
// [ErrNotFound] marks a name that no summary has. The errors of package core mark a definition or a value that is
// wrong.
package pgsink
