package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/freqsql/freqsql/cmd/internal/output/render"
)

// A screen redraws in place. It changes no mode of the terminal, so there is none to restore.
type screen struct {
	out   *os.File
	lines []string
}

// size leaves the last line to the cursor, and the last column empty so that no line wraps.
func (s *screen) size() (width, height int) {
	width, height, err := term.GetSize(int(s.out.Fd()))
	if err != nil || width < 2 || height < 2 {
		width, height = 80, 24
	}
	return width - 1, height - 1
}

func (s *screen) show(a answer) error {
	width, height := s.size()
	title := a.caveat()
	if title == "" {
		title = fmt.Sprintf("%s is live, as of %s", quoted(a.Name), a.asOf.Local().Format(time.TimeOnly))
	}
	lines := wrapped(render.Escape(title), width)
	for _, note := range a.notes {
		lines = append(lines, wrapped(note, width)...)
	}
	var bars strings.Builder
	if err := fitted(a, height-len(lines)).printBars(&bars, width); err != nil {
		return err
	}
	return s.draw(append(lines, strings.Split(strings.TrimSuffix(bars.String(), "\n"), "\n")...))
}

func (s *screen) showError(readErr error) error {
	width, _ := s.size()
	return s.draw(wrapped(render.Escape("still watching: "+readErr.Error()), width))
}

func (s *screen) draw(lines []string) error {
	width, height := s.size()
	if len(lines) > height {
		lines = lines[:height]
		if height > 1 {
			lines[height-1] = "…"
		}
	}
	for i, line := range lines {
		lines[i] = render.Shortened(line, width)
	}
	if slices.Equal(lines, s.lines) {
		return nil
	}
	var frame []byte
	if len(s.lines) > 0 {
		frame = fmt.Appendf(frame, "\r\x1b[%dA", len(s.lines))
	}
	for _, line := range lines {
		frame = fmt.Appendf(frame, "%s\x1b[K\n", line)
	}
	s.lines = lines
	_, err := s.out.Write(append(frame, "\x1b[J"...))
	return err
}

// fitted shares the lines among the groups.
func fitted(a answer, height int) answer {
	const headingLines, fewestRows = 4, 3
	groups := slices.Clone(a.groups[:min(len(a.groups), max(height, 1))])
	most := len(groups) * height // one group fills the screen, and draw marks the cut
	if len(groups) > 1 {
		most = (height+1)/len(groups) - headingLines
	}
	for i, group := range groups {
		groups[i].Rows = group.Rows[:min(len(group.Rows), max(most, fewestRows))]
	}
	a.groups = groups
	return a
}

func wrapped(text string, width int) (lines []string) {
	for text != "" {
		var line string
		line, text = render.CutAtWidth(text, max(width, 4)) // the widest character
		lines = append(lines, line)
	}
	return lines
}
