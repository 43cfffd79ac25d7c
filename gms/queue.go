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
	q.length, q.touched = 0, touched
	if c == nil {
		appendTexts(column, values)
		return
	}
	for _, value := range values {
		c.appendTo(column, value.(string))
	}
}

// appendTexts is Append for many strings, on a column that has no spellings.
func appendTexts(column *core.Column, values []any) {
	kinds, words, data := column.Kinds, column.Words, column.Bytes
	for _, value := range values {
		text := value.(string)
		kinds, words = append(kinds, core.KindText), append(words, uint64(len(data))<<32|uint64(len(text)))
		data = append(data, text...)
	}
	column.Kinds, column.Words, column.Bytes = kinds, words, data
}
