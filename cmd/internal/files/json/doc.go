// Package json reads JSON Lines and JSON arrays, with an object for each row and a column for each key.
package json
