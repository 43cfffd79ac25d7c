// Package pgsink keeps summaries of Postgres tables current, through logical
// replication, and stores them in the same database for plain SQL to read.
//
// A [Client] adds, reads and drops summaries. A [Sink] fills each from its
// table's rows and then follows the changes. Both need Postgres 14 or later.
// [Scan] counts a table once, and needs neither.
//
// Every transaction is counted exactly once. The states and the position in the
// log that they reach are stored in one transaction, and only then is the
// server told to free that WAL. A sink that is interrupted drops what it has
// in memory and starts from what is stored. A backfill reads one snapshot, and
// separately counts the streamed transactions that the snapshot does not see.
//
// A store writes the answers that changed, and one entry in a journal with the
// rows counted since the last store. A state is saved whole only now and then
// (journal.go says when), and loading it replays the entries that came after.
//
// Changes to the catalog are not in the stream. The sink therefore reads each
// table's shape before every store. If it changed, a summary of rows is rebuilt.
// One of inserts or changes keeps its counts unless its items have another meaning.
//
// # States
//
// A summary is in one [State], and moves between them as follows.
//
//	from         to           when
//	(added)      Backfilling  Client.Add
//	Backfilling  Live         its scan ends, or at once if it starts empty
//	Live         Live         Client.Rebuild, or deletes widen its error: it is
//	                          served until the new scan ends
//	Live         Stale        it counts rows and missed changes, its items have another
//	                          meaning, or it is too imprecise to answer
//	Stale        Live         its scan ends, or at once if it starts empty
//	any          Failed       its table fails a check, its answer cannot be computed
//	                          or stored, or scans keep failing
//	Failed       Stale        Client.Rebuild, or its table passes the check again;
//	                          Backfilling instead if it was never built
//	Failed       Live         it keeps history, and its table passes the check again
//
// # Files
//
// Defining and reading summaries:
//
//	client.go       Add, Rebuild, Drop and Uninstall
//	read.go         Status and Results
//	read_group.go   GroupResults, and reading one group alone
//	read_events.go  Events and GroupEvents
//	series.go       Series: the top items' counts over time
//	estimate.go     Estimate
//	span.go         History: the answer for a span of buckets
//	span_merge.go   merging many states on two cores, in a fixed order
//	definition.go   a Definition, parsed and checked into a spec
//	expression.go   the expressions in a Definition
//	program.go      having the server check a plan's expressions
//	plan.go         a spec fitted to its table's columns
//	table.go        what the catalog says of a table, and its checks
//	identity.go     the advice for a table that does not log old values
//	refusal.go      RefusalError, and the checks of the server
//
// One look at a table, with nothing stored:
//
//	look.go         Scan, and its answer
//	look_query.go   its expressions, their types and its SELECT
//	look_split.go   whether that can be read in ranges of pages
//	look_read.go    reading them on several connections
//
// What is kept on the server:
//
//	schema.go       installing and migrating the schema freqsql
//	record.go       a summary's row in it
//	publication.go  the two publications
//	slot.go         the replication slot and the stored position
//	lock.go         the advisory locks, and the refusal of poolers
//
// The running sink:
//
//	sink.go         Run: connecting, waiting for other sinks, retrying
//	follower.go     the loop over one stream's messages
//	wait.go         limiting and reporting waits
//	unsendable.go   passing over what the server cannot send
//	apply.go        sending a change to the summaries of its table
//	pending.go      rows that wait for a filter and expressions, and counting them
//	evaluator.go    having the server evaluate those, within a budget of time
//	counter.go  counting rows by group, and by pane of a window
//	clock.go        the length of a pane, and which panes are kept
//	eventtime.go    counting rows in the pane of their own time
//	eventtime_skip.go  the skipped rows among those, and rows too far ahead
//	skip.go         leaving out the rows that cannot be counted
//	grouplimit.go   leaving out the groups past the limit
//	pane.go         a group's panes, open or encoded, and their merged counts
//	bucket.go       a group's buckets: which is open, and reopening a closed one
//	bucket_store.go writing buckets and their answers, and deleting the expired
//	bucket_load.go  reading one bucket, the open ones, or those of a span
//	checkpoint.go   when to check the catalog and when to store
//	review.go       each summary's next step at a checkpoint
//	summary.go      a summary in memory, and its changes of state
//	shape.go        what a change to a table means for its summaries
//	history.go      keeping inserts and changes through DDL and failures
//	catalog.go      reading a table again only when it has changed
//	backfill.go     matching a snapshot with the stream
//	scan.go         reading a snapshot on several connections
//	scan_program.go  evaluating expressions over a snapshot
//	scan_failures.go  evaluating a backfill in batches when many rows fail
//	answer.go       the items that a state lists
//	unanswered.go   going on when a state is too imprecise to list any
//	store.go        working out what has changed, and writing states
//	store_answers.go  writing answers and events
//	journal.go      when a state is saved, and the journal's entries until then
//	journal_format.go  the bytes of an entry, and replaying them
//	unstorable.go   escaping the items that the server would refuse
//	load.go         reading stored states back
//
// Under internal, pgdb handles connections, deadpeer detects those that have
// died, pgstream reads the replication stream, and pgvalue turns values into items.
package pgsink
