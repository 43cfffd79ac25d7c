package scan

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"github.com/freqsql/freqsql/pgsink/internal/plan"
)

// A changeLog keeps changes in their order, since with deletes=matched a delete must follow the scan of its row.
// A long scan of a busy table meets many, so they go to a temporary file. If none can be made, they stay in memory.
type changeLog struct {
	buffer    []byte // those after the file's
	file      *os.File
	triedFile bool
}

const mostBuffered = 1 << 20

// What follows in the log for a row.
const (
	noRow = iota
	rowOfValues
	failedRow
)

func (l *changeLog) append(c *plan.Change) error {
	l.buffer = binary.AppendVarint(l.buffer, int64(c.Leaf))
	l.buffer = binary.AppendVarint(l.buffer, c.Committed.UnixMicro())
	l.appendRow(&c.Removed)
	l.appendRow(&c.Added)
	if len(l.buffer) < mostBuffered {
		return nil
	}
	if !l.triedFile {
		l.triedFile = true
		l.file = createUnlinked()
	}
	if l.file == nil {
		return nil
	}
	_, err := l.file.Write(l.buffer)
	l.buffer = l.buffer[:0]
	return err
}

// createUnlinked returns nil or a file that, where the system allows, even a killed process does not leave behind.
func createUnlinked() *os.File {
	file, err := os.CreateTemp("", "freqsql-changes-")
	if err != nil {
		return nil
	}
	_ = os.Remove(file.Name())
	return file
}

func (l *changeLog) appendRow(row *plan.Row) {
	switch {
	case row.Err != nil:
		l.appendTexts(failedRow, [][]byte{row.StoredTime, []byte(row.Err.Error())})
	case row.Values != nil:
		l.appendTexts(rowOfValues, row.Values)
	default:
		l.appendTexts(noRow, nil)
	}
}

func (l *changeLog) appendTexts(kind int64, texts [][]byte) {
	l.buffer = binary.AppendVarint(l.buffer, kind)
	l.buffer = binary.AppendVarint(l.buffer, int64(len(texts)))
	for _, text := range texts {
		length := int64(len(text))
		if text == nil {
			length = -1
		}
		l.buffer = append(binary.AppendVarint(l.buffer, length), text...)
	}
}

func (l *changeLog) replay(visit func(*plan.Change) error) error {
	var source io.Reader = bytes.NewReader(l.buffer)
	if l.file != nil {
		source = io.MultiReader(io.NewSectionReader(l.file, 0, math.MaxInt64), source)
	}
	r := logReader{source: bufio.NewReader(source)}
	for {
		if _, err := r.source.Peek(1); errors.Is(err, io.EOF) {
			return nil
		}
		var c plan.Change
		c.Leaf = uint32(r.number())
		c.Committed = time.UnixMicro(r.number())
		c.Removed = r.row()
		c.Added = r.row()
		if r.err != nil {
			return fmt.Errorf("reading the changes that came during the scan: %w", r.err)
		}
		if err := visit(&c); err != nil {
			return err
		}
	}
}

func (l *changeLog) close() {
	if l.file != nil {
		_ = l.file.Close() // its contents are of no more use
		_ = os.Remove(l.file.Name())
	}
	*l = changeLog{}
}

// A logReader gives zeros after its first error.
type logReader struct {
	source *bufio.Reader
	err    error
}

func (r *logReader) number() (n int64) {
	if r.err == nil {
		n, r.err = binary.ReadVarint(r.source)
	}
	return n
}

func (r *logReader) row() (row plan.Row) {
	kind := r.number()
	texts := make([][]byte, r.number())
	for i := range texts {
		if length := r.number(); length >= 0 && r.err == nil {
			texts[i] = make([]byte, length)
			_, r.err = io.ReadFull(r.source, texts[i])
		}
	}
	switch {
	case r.err != nil:
	case kind == failedRow:
		row.StoredTime = texts[0]
		row.Err = errors.New(string(texts[1]))
	case kind == rowOfValues:
		row.Values = texts
	}
	return row
}
