package main

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/freqsql/freqsql/cmd/internal/output/render"
	"github.com/freqsql/freqsql/cmd/internal/output/screen"
	"github.com/freqsql/freqsql/pgsink"
)

const (
	watchEvery = 500 * time.Millisecond
	// watchTimeout bounds how long old numbers stay up as live while the server is silent.
	watchTimeout = 10 * time.Second
)

// A watcher shows one answer after another.
type watcher interface {
	show(answer) error
	// showError takes the place of an answer that could not be read.
	showError(error) error
}

func newWatcher(cmd *cobra.Command, format render.Format) watcher {
	if s := screen.Of(cmd.OutOrStdout()); s != nil && format == render.Table {
		return screenWatcher{s}
	}
	return &changePrinter{cmd: cmd, format: format}
}

// watchAnswer keeps running when the server restarts or the summary fails, and stops when the summary is dropped.
func watchAnswer(ctx context.Context, db *pgSession, first answer, w watcher) error {
	err := w.show(first)
	for err == nil {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(watchEvery):
		}
		limited, cancel := context.WithTimeout(ctx, watchTimeout)
		next, readErr := readAnswer(limited, db, first.Name, first.asked)
		cancel()
		switch {
		case ctx.Err() != nil:
		case errors.Is(readErr, pgsink.ErrNotFound):
			err = readErr
		case readErr != nil:
			err = w.showError(readErr)
		default:
			err = w.show(next)
		}
	}
	return err
}

// A changePrinter prints each answer, and each warning, that differs from the last.
type changePrinter struct {
	cmd             *cobra.Command
	format          render.Format
	printed, warned string
	noted           []string
}

func (p *changePrinter) show(a answer) error {
	var text strings.Builder
	if err := a.print(&text, p.format); err != nil {
		return err
	}
	if a.caveat() == "" && p.warned != "" {
		p.cmd.PrintErrln(render.Escape(quoted(a.Name) + " is live"))
	}
	if !slices.Equal(a.notes, p.noted) {
		printNotes(p.cmd, a.notes)
		p.noted = a.notes
	}
	p.warnOnce(a.caveat())
	if text.String() == p.printed {
		return nil
	}
	separator := ""
	if p.printed != "" && p.format != render.JSON {
		separator = "\n"
	}
	p.printed = text.String()
	_, err := io.WriteString(p.cmd.OutOrStdout(), separator+p.printed)
	return err
}

func (p *changePrinter) showError(readErr error) error {
	p.warnOnce("still watching: " + readErr.Error())
	return nil
}

func (p *changePrinter) warnOnce(warning string) {
	if warning != p.warned {
		warn(p.cmd, warning)
	}
	p.warned = warning
}
