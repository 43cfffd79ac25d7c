// Package screen redraws some lines of a terminal in place.
package screen

import (
	"fmt"
	"io"
	"os"
	"slices"

	"golang.org/x/term"

	"github.com/freqsql/freqsql/cmd/internal/output/render"
)

// A Screen changes no mode of the terminal, so there is none to restore, however the process ends.
type Screen struct {
	out           *os.File
	lines         []string
	width, height int // when they were drawn
}

// Of returns nil unless w is a terminal that can move its cursor.
func Of(w io.Writer) *Screen {
	out, isFile := w.(*os.File)
	if !isFile || !term.IsTerminal(int(out.Fd())) || os.Getenv("TERM") == "dumb" {
		return nil
	}
	return &Screen{out: out}
}

// Size leaves the last line to the cursor, and the last column empty so that no line wraps.
func (s *Screen) Size() (width, height int) {
	width, height, err := term.GetSize(int(s.out.Fd()))
	if err != nil || width < 2 || height < 2 {
		width, height = 80, 24
	}
	return width - 1, height - 1
}

// IsResized reports whether the terminal has another size than at the last Draw.
func (s *Screen) IsResized() bool {
	width, height := s.Size()
	return len(s.lines) > 0 && (width != s.width || height != s.height)
}

// Draw replaces the lines of the last call. It cuts what does not fit.
func (s *Screen) Draw(lines []string) error {
	width, height := s.Size()
	if len(lines) > height {
		lines = lines[:height]
		if height > 1 {
			lines[height-1] = "…"
		}
	}
	for i, line := range lines {
		lines[i] = render.Shortened(line, width)
	}
	isResized := s.IsResized()
	if slices.Equal(lines, s.lines) && !isResized {
		return nil
	}
	var frame []byte
	if isResized { // the terminal may have wrapped the old lines anew, so nobody knows where they start
		frame = append(frame, "\x1b[H"...)
	} else if len(s.lines) > 0 {
		frame = fmt.Appendf(frame, "\r\x1b[%dA", len(s.lines))
	}
	for _, line := range lines {
		frame = fmt.Appendf(frame, "%s\x1b[K\n", line)
	}
	s.lines, s.width, s.height = lines, width, height
	_, err := s.out.Write(append(frame, "\x1b[J"...))
	return err
}

// Wrapped cuts text into lines of a width.
func Wrapped(text string, width int) (lines []string) {
	for text != "" {
		var line string
		line, text = render.CutAtWidth(text, max(width, 4)) // the widest character
		lines = append(lines, line)
	}
	return lines
}
