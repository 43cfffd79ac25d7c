package main

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/cmd/internal/output/screen"
)

// A screenWatcher redraws each answer in place.
type screenWatcher struct{ *screen.Screen }

func (s screenWatcher) show(a answer) error {
	width, height := s.Size()
	title := a.caveat()
	if title == "" {
		title = fmt.Sprintf("%s is live, as of %s", quoted(a.Name), a.asOf.Local().Format(time.TimeOnly))
	}
	lines := screen.Wrapped(render.Escape(title), width)
	for _, note := range a.notes {
		lines = append(lines, screen.Wrapped(note, width)...)
	}
	var bars strings.Builder
	if err := fitted(a, height-len(lines)).printBars(&bars, width); err != nil {
		return err
	}
	return s.Draw(append(lines, strings.Split(strings.TrimSuffix(bars.String(), "\n"), "\n")...))
}

func (s screenWatcher) showError(readErr error) error {
	width, _ := s.Size()
	return s.Draw(screen.Wrapped(render.Escape("still watching: "+readErr.Error()), width))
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
