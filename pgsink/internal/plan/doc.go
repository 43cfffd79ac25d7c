// Package plan fits a summary's definition to its table. It reads the catalog, and nothing of the schema freqsql.
//
// A [Definition] is what the user wrote. A [Spec] is one that has been parsed and checked without a server.
// A [Plan] is a spec fitted to the table's columns, with a program if the server must evaluate expressions.
// A [Counter] reads rows as its plan says, and counts them with package live.
//
// Changes to the catalog are not in the stream. A [Shape] therefore records what a plan relied on,
// so that a later one can tell whether the counts still hold.
package plan
