package files

import (
	"bytes"
	"io"
	"strings"
	"testing"
)

// An endless text repeats one byte, and counts what it has given.
type endless struct {
	fill  byte
	given int
}

func (e *endless) Read(p []byte) (int, error) {
	e.given += copy(p, bytes.Repeat([]byte{e.fill}, len(p)))
	return len(p), nil
}

func TestEndlessElementStopsAtTheLimit(t *testing.T) {
	for start, want := range map[string]string{`[{"a":"`: "element 1 of the array is longer than 64 MiB", `[{"a":1,{"a":"`: "element 1 of the array is not valid JSON"} {
		rest := &endless{fill: 'x'}
		blocks, err := newBlockReader(io.MultiReader(strings.NewReader(start), rest), "")
		if err != nil {
			t.Fatal(err)
		}
		array := newArrayReader(blocks)
		var b arrayBlock
		for b.end == nil {
			b = array.next(b.text, b.elements, blockBytes)
		}
		if !strings.Contains(b.end.Error(), want) || rest.given > maxRecordBytes+2*blockBytes {
			t.Errorf("got %v after %d bytes", b.end, rest.given)
		}
	}
}
