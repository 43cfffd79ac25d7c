// Package cell holds what a file format is given and what it gives back.
//
// A [Format] reads a source as a [Request] asks, and parses each block into a [Batch]: a [Column] of
// cells for each field that is wanted, with notes and remarks on the rows. A [Cell] is text as its file
// has it, with no type yet. Every format deals with a bad row through [Request.RejectRow].
package cell
