package top

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/cmd/internal/output/screen"
)

// A view shows one answer after another: in place on a terminal, and otherwise each after the last.
type view struct {
	*question
	screen *screen.Screen // nil unless it redraws
	answer *answer

	shownAt       time.Time
	rowsPerSecond float64
	notes         []string
	hasPrinted    bool
	notedSkips    int64
}

func newView(q *question) *view {
	v := &view{question: q, shownAt: time.Now()}
	if q.Format == render.Table {
		v.screen = screen.Of(q.Stdout)
	}
	return v
}

func (v *view) resizeInterval() time.Duration {
	if v.screen == nil {
		return time.Hour
	}
	return 200 * time.Millisecond
}

func (v *view) fitResize() error {
	if v.screen == nil || !v.screen.IsResized() {
		return nil
	}
	return v.draw()
}

func (v *view) show(now time.Time, arrived int, notes []string) error {
	v.rowsPerSecond = float64(arrived) / max(now.Sub(v.shownAt), time.Millisecond).Seconds()
	v.shownAt = now
	newNotes := notes[len(v.notes):]
	v.notes = notes
	if v.screen != nil {
		return v.draw()
	}
	if skipped := v.answer.skipped; skipped.rows > v.notedSkips {
		v.notedSkips = skipped.rows
		newNotes = append(slices.Clip(newNotes), skipped.String())
	}
	for _, note := range newNotes {
		fmt.Fprintln(v.Stderr, "note:", render.Escape(note))
	}
	var text bytes.Buffer
	if v.hasPrinted && v.Format != render.JSON {
		text.WriteByte('\n')
	}
	v.hasPrinted = true
	if v.Format == render.Table {
		fmt.Fprintln(&text, v.title())
	}
	if v.Format == render.JSON {
		text.Write(v.answer.jsonLine(now, v.rowsPerSecond))
	} else if err := v.answer.print(&text, v.Format, 0); err != nil {
		return err
	}
	_, err := text.WriteTo(v.Stdout)
	return err
}

func (v *view) title() string {
	title := fmt.Sprintf("%s, %.0f rows a second", v.shownAt.Format(time.TimeOnly), v.rowsPerSecond)
	if v.Window != 0 {
		title += ", over the last " + v.Window.String()
	}
	return title
}

func (v *view) draw() error {
	width, _ := v.screen.Size()
	lines := []string{v.title()}
	if v.answer.skipped.rows > 0 {
		lines = append(lines, render.Escape(v.answer.skipped.String()))
	}
	for _, note := range v.notes {
		lines = append(lines, render.Escape(note))
	}
	var bars strings.Builder
	if err := v.answer.print(&bars, render.Table, width); err != nil {
		return err
	}
	return v.screen.Draw(append(lines, strings.Split(strings.TrimSuffix(bars.String(), "\n"), "\n")...))
}
