// Package scan counts the rows that a table has now, on several connections that share one snapshot.
//
// A [Backfill] fills a summary for the sink. It reads the table's leaves by ranges of pages, and is matched with
// the stream. [RunOneOff] answers one call as the user's own query would, and stores nothing.
package scan
