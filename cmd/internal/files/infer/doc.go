// Package infer decides the type of a column from all its cells, and converts them to values.
//
// A [Survey] gathers what the cells show, in file order. [Field.Decide] turns it into a [Reading], with
// notes on what may surprise a user, or an error if the values can be read in two ways. An [Outline]
// is the part of a survey that workers can do side by side.
package infer
