package decoder

import (
	"encoding/json"
	"math"
	"strconv"

	"github.com/freqsql/freqsql/core"
)

// An assembler writes a nested value as JSON. The levels of a node's first leaf say whether it is
// present and whether it repeats, and every leaf has an entry for a node that is NULL or empty.
type assembler struct {
	cursors []*cursor // by leaf
	out     []byte
	start   int // of the row's value in out
	scratch []byte
}

// readRow appends the next row of a nested column.
func (a *assembler) readRow(n *node, to *Column) error {
	for _, c := range a.cursors[n.firstLeaf:n.endLeaf] {
		if err := c.load(); err != nil {
			return err
		}
		if c.leaf.repetition > 0 && c.repetitions[c.entry] != 0 {
			return errLevels
		}
	}
	if first := a.cursors[n.firstLeaf]; !n.isRepeated && first.definitions[first.entry] < n.definition {
		to.Present, to.Words = append(to.Present, 0), append(to.Words, 0)
		return a.skip(n)
	}
	a.out, a.start = to.Text, len(to.Text)
	err := a.field(n)
	to.Text, a.out = a.out, nil
	to.Present, to.Words = append(to.Present, 1), append(to.Words, uint64(a.start)<<32|uint64(len(to.Text)-a.start))
	return err
}

func (a *assembler) isPresent(n *node) (bool, error) {
	if len(a.out)-a.start > maxValueBytes {
		return false, errValueTooLong
	}
	first := a.cursors[n.firstLeaf]
	if err := first.load(); err != nil {
		return false, err
	}
	return first.definitions[first.entry] >= n.definition, nil
}

// skip passes the entries that stand for an absent node.
func (a *assembler) skip(n *node) error {
	for _, c := range a.cursors[n.firstLeaf:n.endLeaf] {
		if err := c.load(); err != nil {
			return err
		}
		if c.definitions[c.entry] >= n.definition {
			return errLevels
		}
		c.entry++
	}
	return nil
}

func (a *assembler) field(n *node) error {
	if n.isRepeated {
		return a.repeat(n, "[]", a.value)
	}
	isPresent, err := a.isPresent(n)
	if err != nil {
		return err
	}
	if !isPresent {
		a.out = append(a.out, "null"...)
		return a.skip(n)
	}
	return a.value(n)
}

// repeat writes each occurrence of a repeated node, between brackets.
func (a *assembler) repeat(n *node, brackets string, write func(*node) error) error {
	isPresent, err := a.isPresent(n)
	if err != nil {
		return err
	}
	if !isPresent {
		a.out = append(a.out, brackets...)
		return a.skip(n)
	}
	a.out = append(a.out, brackets[0])
	for first := a.cursors[n.firstLeaf]; ; a.out = append(a.out, ',') {
		if err := write(n); err != nil {
			return err
		}
		if first.isAtEnd() {
			break
		}
		if _, err := a.isPresent(n); err != nil {
			return err
		}
		if first.repetitions[first.entry] != n.repetition {
			break
		}
	}
	a.out = append(a.out, brackets[1])
	return nil
}

// value writes a node that is present.
func (a *assembler) value(n *node) error {
	switch {
	case n.isLeaf():
		return a.scalar(a.cursors[n.firstLeaf])
	case n.isMap:
		return a.repeat(n.children[0], "{}", a.pair)
	case n.isList && wrapsElement(n):
		return a.repeat(n.children[0], "[]", a.onlyChild)
	case n.isList:
		return a.field(n.children[0])
	}
	separator := byte('{')
	for _, child := range n.children {
		a.out = appendJSONString(append(a.out, separator), child.name)
		a.out = append(a.out, ':')
		if err := a.field(child); err != nil {
			return err
		}
		separator = ','
	}
	a.out = append(a.out, '}')
	return nil
}

// wrapsElement is false for the lists of older writers, whose repeated node is itself the element.
func wrapsElement(list *node) bool {
	repeated := list.children[0]
	hasOldName := repeated.name == "array" || repeated.name == list.name+"_tuple"
	return len(repeated.children) == 1 && !repeated.children[0].isRepeated && !hasOldName
}

func (a *assembler) onlyChild(n *node) error { return a.field(n.children[0]) }

// pair writes a key and its value. A key that is not a string becomes the string of its JSON.
func (a *assembler) pair(n *node) error {
	start := len(a.out)
	if err := a.field(n.children[0]); err != nil {
		return err
	}
	if a.out[start] != '"' {
		a.out = appendJSONString(a.out[:start], string(a.out[start:]))
	}
	a.out = append(a.out, ':')
	return a.field(n.children[1])
}

func (a *assembler) scalar(c *cursor) (err error) {
	if c.definitions[c.entry] != c.leaf.definition {
		return errLevels
	}
	s, word := &c.leaf.scalar, c.page.words[c.value]
	c.entry++
	c.value++
	switch kind := s.kind(); {
	case s.meaning == boolean:
		a.out = strconv.AppendBool(a.out, word != 0)
	case kind == Integer:
		a.out = strconv.AppendInt(a.out, int64(s.number(word, c.page.data)), 10)
	case kind == Real:
		a.out = core.Real(math.Float64frombits(s.number(word, c.page.data))).AppendJSON(a.out)
	case kind != Text:
		a.out, err = s.appendText(a.out, word, c.page.data)
	default:
		a.scratch, err = s.appendText(a.scratch[:0], word, c.page.data)
		if s.meaning == jsonText && json.Valid(a.scratch) {
			a.out = append(a.out, a.scratch...)
		} else {
			a.out = appendJSONString(a.out, string(a.scratch))
		}
	}
	return err
}

func appendJSONString(dst []byte, s string) []byte { return core.Text(s).AppendJSON(dst) }
