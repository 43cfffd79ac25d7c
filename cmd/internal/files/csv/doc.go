// Package csv reads CSV and TSV.
//
// [Inspect] tries separators on a file's first rows, and finds the header under any title. The splitter
// defines the format. Runs of regular rows take a faster way, through an index of where their fields end.
package csv
