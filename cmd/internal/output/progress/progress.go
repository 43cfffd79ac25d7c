// Package progress draws a progress bar on a terminal, and nothing anywhere else.
package progress

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"
)

const (
	// The first drawing waits this long too, so quick work shows no bar.
	redrawEvery = 150 * time.Millisecond
	barWidth    = 30
	eraseLine   = "\r\x1b[K"
)

// A Bar shows how many bytes or rows of a phase of work are done. It is safe for concurrent use.
type Bar struct {
	stop func()

	mu          sync.Mutex
	label       string
	done, total int64
	rows        int64
	share       float64
	isHidden    bool
	terminal    *os.File
	shown       string
}

// New returns a bar that draws on w until Close, if w is a terminal.
func New(w io.Writer) *Bar {
	b := &Bar{stop: func() {}}
	terminal, ok := w.(*os.File)
	if !ok || !term.IsTerminal(int(terminal.Fd())) || os.Getenv("TERM") == "dumb" {
		return b
	}
	b.terminal = terminal
	quit := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() { b.drawUntil(quit) })
	b.stop = sync.OnceFunc(func() {
		close(quit)
		drawing.Wait()
	})
	return b
}

// Start begins a phase of total bytes, or of unknown size if total is 0.
// The label is drawn as it is, so it must be printable ASCII.
func (b *Bar) Start(label string, total int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.label, b.done, b.total = label, 0, total
	b.rows, b.share = 0, 0
}

// Add counts n more bytes as done.
func (b *Bar) Add(n int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.done += n
}

// SetRows shows rows in place of bytes, with the share of the phase that is done, or 0 if that is unknown.
func (b *Bar) SetRows(rows int64, share float64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.rows, b.share = rows, share
}

// Hide erases the bar, so that something else can be written. Nothing is drawn until Show.
func (b *Bar) Hide() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.isHidden = true
	b.replaceLine("")
}

// Show undoes Hide. The bar returns with the next phase.
func (b *Bar) Show() {
	b.Start("", 0)
	b.mu.Lock()
	defer b.mu.Unlock()
	b.isHidden = false
}

// Close erases the bar. Nothing is drawn once it returns.
func (b *Bar) Close() {
	b.stop()
	b.Hide()
}

func (b *Bar) drawUntil(quit <-chan struct{}) {
	ticker := time.NewTicker(redrawEvery)
	defer ticker.Stop()
	for {
		select {
		case <-quit:
			return
		case <-ticker.C:
			b.draw()
		}
	}
}

func (b *Bar) draw() {
	columns, _, err := term.GetSize(int(b.terminal.Fd()))
	if err != nil || columns <= 0 {
		columns = 80
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if !b.isHidden {
		b.replaceLine(b.line(columns))
	}
}

func (b *Bar) replaceLine(line string) {
	if line != b.shown {
		fmt.Fprint(b.terminal, eraseLine+line)
		b.shown = line
	}
}

// line stays short of the last column, since a line that wraps cannot be erased.
func (b *Bar) line(columns int) string {
	amount, share := formatBytes(b.done), b.share
	switch {
	case b.rows > 0 || share > 0:
		amount = fmt.Sprintf("%d rows", b.rows)
	case b.done == 0 || b.label == "":
		return ""
	case b.total > 0:
		amount, share = amount+" of "+formatBytes(b.total), min(float64(b.done)/float64(b.total), 1)
	}
	line := b.label + " " + amount
	if share > 0 {
		filled := strings.Repeat("#", int(share*barWidth))
		line = fmt.Sprintf("%s %3d%% [%-*s] %s", b.label, int(share*100), barWidth, filled, amount)
	}
	return line[:min(len(line), columns-1)]
}

func formatBytes(n int64) string {
	size, unit := float64(n), "B"
	for _, larger := range []string{"kB", "MB", "GB", "TB"} {
		if size < 999.5 {
			break
		}
		size, unit = size/1000, larger
	}
	return fmt.Sprintf("%.3g %s", size, unit)
}
