package pgstream

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"time"

	"github.com/jackc/pglogrepl"
)

// An LSN is a position in the write-ahead log.
type LSN = pglogrepl.LSN

// Kind is the type of a [Message]. Those of pgoutput have its letters.
type Kind byte

// The kinds. A message of any other can be ignored.
const (
	Tick      Kind = 0 // nothing came in time
	Keepalive Kind = 'k'
	Begin     Kind = 'B'
	Commit    Kind = 'C'
	Describe  Kind = 'R'
	Insert    Kind = 'I'
	Update    Kind = 'U'
	Delete    Kind = 'D'
	Truncate  Kind = 'T'
	Note      Kind = 'M'
)

// A Message is one of the server's, good until the next. Only the fields of its kind are set.
type Message struct {
	Kind Kind
	// LSN is where a Begin's commit record starts, where a Commit's ends, and how far a Keepalive has read.
	LSN        LSN
	XID        uint32    // Begin
	Time       time.Time // Begin: of the commit, and no later than the server's clock
	WantsReply bool      // Keepalive
	Prefix     []byte    // Note

	Relation  uint32   // Describe, Insert, Update, Delete
	Columns   []Column // Describe
	Old, New  []Value  // Old is empty for an Update that keeps its identity
	Truncated []uint32

	sentMicros int64
}

// A Column is one of a relation's.
type Column struct {
	Name       string
	Type       uint32
	InIdentity bool
}

// A Value is a column of a row, in text format. Text is nil for NULL.
type Value struct {
	Text []byte
	// Unchanged marks a TOASTed value that the server has left out.
	Unchanged bool
}

// A cursor reads zeros once the data has run out, so that its user checks once, at the end.
type cursor struct {
	rest   []byte
	broken bool
}

var zeros [8]byte

func (c *cursor) take(n uint32) []byte {
	if uint64(n) > uint64(len(c.rest)) {
		c.rest = nil
		c.broken = true
		return zeros[:]
	}
	taken := c.rest[:n]
	c.rest = c.rest[n:]
	return taken
}

func (c *cursor) uint8() uint8   { return c.take(1)[0] }
func (c *cursor) uint16() uint16 { return binary.BigEndian.Uint16(c.take(2)) }
func (c *cursor) uint32() uint32 { return binary.BigEndian.Uint32(c.take(4)) }
func (c *cursor) lsn() LSN       { return LSN(binary.BigEndian.Uint64(c.take(8))) }

func (c *cursor) text() (text []byte) {
	text, rest, ended := bytes.Cut(c.rest, []byte{0})
	c.rest = rest
	c.broken = c.broken || !ended
	return text
}

// Postgres counts microseconds from the year 2000.
const epochMicros = 946_684_800_000_000

// parse reads the payload of a CopyData message. pglogrepl's own parser
// allocates for every value, and panics on short input.
func (m *Message) parse(data []byte) error {
	c := cursor{rest: data}
	m.Kind = Kind(c.uint8())
	if m.Kind == 'w' {
		c.take(16) // positions, which the transaction has too
		m.sentMicros = int64(c.lsn())
		m.Kind = Kind(c.uint8())
	}
	switch m.Kind {
	case Keepalive:
		m.LSN = c.lsn()
		c.take(8)
		m.WantsReply = c.uint8() != 0
	case Begin:
		m.LSN = c.lsn()
		// A transaction with a replication origin has the time of another server's clock.
		m.Time = time.UnixMicro(min(int64(c.lsn()), m.sentMicros) + epochMicros)
		m.XID = c.uint32()
	case Commit:
		c.take(9) // flags, and the start of the record: resuming there would replay it
		m.LSN = c.lsn()
	case Describe:
		m.parseRelation(&c)
	case Insert, Update, Delete:
		m.parseChange(&c)
	case Truncate:
		m.Truncated = c.truncated(m.Truncated[:0])
	case Note:
		c.take(9)
		m.Prefix = c.text()
	}
	if c.broken {
		return fmt.Errorf("the server sent a malformed replication message of type %q and %d bytes",
			byte(m.Kind), len(data))
	}
	return nil
}

func (m *Message) parseRelation(c *cursor) {
	m.Relation = c.uint32()
	m.Columns = nil
	c.text() // the schema
	c.text() // the name
	c.take(1)
	for n := c.uint16(); n > 0 && !c.broken; n-- {
		m.Columns = append(m.Columns, Column{InIdentity: c.uint8()&1 != 0, Name: string(c.text()), Type: c.uint32()})
		c.take(4)
	}
}

func (m *Message) parseChange(c *cursor) {
	m.Relation = c.uint32()
	m.Old = m.Old[:0]
	m.New = m.New[:0]
	part := c.uint8()
	if m.Kind != Insert && (part == 'K' || part == 'O') {
		m.Old = c.row(m.Old)
		if m.Kind == Delete {
			return
		}
		part = c.uint8()
	}
	c.broken = c.broken || part != 'N' || m.Kind == Delete
	m.New = c.row(m.New)
}

func (c *cursor) truncated(relations []uint32) []uint32 {
	n := c.uint32()
	c.take(1) // its options
	for ; n > 0 && !c.broken; n-- {
		relations = append(relations, c.uint32())
	}
	return relations
}

func (c *cursor) row(values []Value) []Value {
	for n := c.uint16(); n > 0 && !c.broken; n-- {
		switch form := c.uint8(); form {
		case 't':
			values = append(values, Value{Text: c.take(c.uint32())})
		case 'n', 'u':
			values = append(values, Value{Unchanged: form == 'u'})
		default:
			c.broken = true
		}
	}
	return values
}
