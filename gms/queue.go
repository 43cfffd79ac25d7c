package gms

import "github.com/freqsql/freqsql/core"

// A textQueue holds strings unread. In a large table each costs two cache
// misses, its header and its bytes, which overlap only when many are read in
// one short loop. Strings never change, so they may outlive their rows.
type textQueue struct {
	values  [64]any
	length  int
	touched byte // keeps the compiler from dropping the early reads
}

// push takes a string, and refuses any other value. The queue must not be full.
func (q *textQueue) push(value any) bool {
	_, isString := value.(string)
	if isString {
		q.values[q.length] = value
		q.length++
	}
	return isString
}

func (q *textQueue) isFull() bool { return q.length == len(q.values) }

// drain moves the strings to a column, folded unless the collation is nil.
func (q *textQueue) drain(column *core.Column, c *collation) {
	values, touched := q.values[:q.length], q.touched
	for _, value := range values {
		if text := value.(string); text != "" {
			touched += text[0]
		}
	}
	for _, value := range values {
		if c == nil {
			column.Append(core.Text(value.(string)))
		} else {
			c.appendTo(column, value.(string))
		}
	}
	q.length, q.touched = 0, touched
}
