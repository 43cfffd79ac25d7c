package json

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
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
	for start, want := range map[string]string{
		`[{"a":"`:        "element 1 of the array is longer than 64 MiB",
		`[{"a":1,{"a":"`: "element 1 of the array is not valid JSON",
	} {
		rest := &endless{fill: 'x'}
		blocks, err := input.NewBlockReader(io.MultiReader(strings.NewReader(start), rest), "")
		if err != nil {
			t.Fatal(err)
		}
		array := newArrayReader(blocks)
		var b arrayBlock
		for b.End == nil {
			b = array.next(b.Text, b.elements, input.BlockBytes)
		}
		if !strings.Contains(b.End.Error(), want) || rest.given > input.MaxRecordBytes+2*input.BlockBytes {
			t.Errorf("got %v after %d bytes", b.End, rest.given)
		}
	}
}
