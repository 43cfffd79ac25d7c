// Package input turns the bytes of a file or a pipe into blocks of UTF-8 text, and those into lines.
//
// A [Source] is one file argument, and a [Place] is a line of it. [Source.OpenText] unpacks and decodes
// it, and refuses what is plainly not text. The package knows nothing of rows or columns.
package input
