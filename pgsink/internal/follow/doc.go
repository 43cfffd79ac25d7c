// Package follow reads the replication stream, and keeps every summary of a database current.
//
// A [Consumer] runs one session after another. Each session has a follower, which sends the changes to the
// summaries of their tables, and between transactions takes a checkpoint: it checks the catalog, and then stores.
//
// Every transaction is counted exactly once. The states and the position in the log that they reach are stored in
// one transaction, and only then is the server told to free that WAL. A session that is interrupted drops what it
// has in memory, and the next starts from what is stored. A backfill reads one snapshot, and then counts the
// streamed transactions that the snapshot does not see.
//
// # States
//
// A summary is in one state, and moves between them as follows.
//
//	from         to           when
//	(added)      Backfilling  Client.Add
//	Backfilling  Live         its scan ends, or at once if it starts empty
//	Live         Live         Client.Rebuild, or deletes widen its error: it is
//	                          served until the new scan ends
//	Live         Stale        it counts rows, and missed changes, lost a partition,
//	                          had its table altered or is too imprecise to answer
//	Stale        Live         its scan ends, or at once if it starts empty
//	any          Failed       its table fails a check, its answer cannot be computed
//	                          or stored, or scans keep failing
//	Failed       Stale        Client.Rebuild, or its table passes the check again;
//	                          Backfilling instead if it was never built
//	Failed       Live         it keeps history, and its table passes the check again
//
// In any state a summary can also be stopped, which hold.go describes. The view freqsql.status then shows it as stale.
package follow
