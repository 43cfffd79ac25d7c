package files

import (
	"io"
	"os"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

type byteCounter struct{ done, total atomic.Int64 }

func (c *byteCounter) Start(_ string, total int64) {
	c.done.Store(0)
	c.total.Store(total)
}

func (c *byteCounter) Add(n int64) { c.done.Add(n) }

func TestAPassMetersEveryByte(t *testing.T) {
	content := "a\n" + strings.Repeat("1\n", input.BlockBytes)
	t.Chdir(t.TempDir())
	if err := os.WriteFile("t.csv", []byte(content), 0o644); err != nil {
		t.Fatal(err)
	}
	opened, err := Open(t.Context(), []string{"t.csv", "t.csv"}, Options{}, nil, io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	defer opened.Close()
	counter := &byteCounter{}
	opened.Tables[0].meter = counter
	if err := opened.Settle(t.Context()); err != nil {
		t.Fatal(err)
	}
	if want := int64(2 * len(content)); counter.done.Load() != want || counter.total.Load() != want {
		t.Errorf("metered %d of %d bytes, want %d", counter.done.Load(), counter.total.Load(), want)
	}
}
