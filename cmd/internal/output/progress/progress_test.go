package progress

import (
	"io"
	"testing"
)

func TestLine(t *testing.T) {
	for _, c := range []struct {
		done, total int64
		columns     int
		want        string
	}{
		{0, 100, 80, ""},
		{999_900, 0, 80, "loading 1 MB"},
		{1500, 3000, 80, "loading  50% [###############               ] 1.5 kB of 3 kB"},
		{12, 10, 80, "loading 100% [##############################] 12 B of 10 B"},
		{1500, 3000, 13, "loading  50%"},
	} {
		bar := New(io.Discard)
		bar.Add(7) // belongs to an earlier phase
		bar.Start("loading", c.total)
		bar.Add(c.done)
		if got := bar.line(c.columns); got != c.want {
			t.Errorf("%d of %d in %d columns: got %q, want %q", c.done, c.total, c.columns, got, c.want)
		}
		bar.Close()
	}
}

func TestLineOfRows(t *testing.T) {
	bar := New(io.Discard)
	bar.Start("scanning", 0)
	for share, want := range map[float64]string{
		0:   "scanning 4096 rows",
		0.5: "scanning  50% [###############               ] 4096 rows",
	} {
		bar.SetRows(4096, share)
		if bar.line(80) != want {
			t.Errorf("got %q, want %q", bar.line(80), want)
		}
	}
}
