// Package scan counts the rows that a table has now, on several connections that share one snapshot.
//
// A [Backfill] fills a summary for the sink. Those of one table share a scan, which reads the leaves that can hold
// their rows, through an index or by ranges of pages. It is matched with the stream.
// [RunOneOff] answers one call as the user's own query would, and stores nothing.
package scan
