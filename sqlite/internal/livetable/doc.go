// Package livetable is the virtual table module freqsql, which keeps an aggregate over a table current inside
// the database. It is the same for every driver, each of which gives it a [Conn] and calls a [Table]'s methods.
//
// The words used throughout:
//   - The source is the table that is counted. Its triggers copy the columns used to the journal, and evaluate nothing.
//   - A change is a row of the journal, evaluated: a group, a pane, the call's arguments, and a sign.
//   - To fold is to move changes from the journal to their panes, where they wait as batches.
//     To settle a pane is to count its batches into its state. A fold settles only a few, so it is always short.
//   - The directory has the groups, the numbers of skipped rows, and how far the journal is folded.
//   - A view is one group's counts in a connection's memory. It follows the journal, which keeps its latest rows
//     after they are folded.
//
// All that lasts is in ordinary tables, and so changes in the user's own transaction. A connection can trust what it
// has in memory for as long as the journal has the last row that it read: each row has a random tag, since SQLite
// gives the id of one that was rolled back to another. docs/internals/live-tables.md has the stored format.
package livetable
