// Package store keeps what freqsql has on the server: the schema, the publications, the slot and the locks.
//
// A [Record] is a summary's definition and progress. A [Writer] turns what has changed in a counter into
// statements, and [LoadCounter] reads it back. A store writes the answers that changed, and one entry in the journal
// with the rows counted since the last store. A state is saved whole only now and then: package live says when.
package store
