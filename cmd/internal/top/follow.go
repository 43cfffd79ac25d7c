package top

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/freqsql/freqsql/cmd/internal/files"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
	"github.com/freqsql/freqsql/cmd/internal/top/tail"
)

const (
	// An answer is made at each interval, which takes longer with more counters. A window has a summary for each pane.
	liveCounters, windowCounters = 65536, 16384
	mostLiveGroups               = 1000
)

// A follower counts rows from several goroutines, one for each file.
type follower struct {
	*question

	mu         sync.Mutex
	counts     *counts
	hasChanged bool
	// arrived is the number of rows since the last answer.
	arrived int
	notes   []string
}

func follow(ctx context.Context, q *question) error {
	f := &follower{question: q, counts: q.newCounts(liveCounters, mostLiveGroups), hasChanged: true}
	if q.Window != 0 {
		f.counts.mostCounters = windowCounters
	}
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	ended := make(chan error, 1)
	go func() { ended <- f.readAll(ctx) }()

	view := newView(q)
	answers, resizes := time.NewTicker(q.Every), time.NewTicker(view.resizeInterval())
	defer answers.Stop()
	defer resizes.Stop()
	// The first answer comes early, so that a long interval does not start with an empty screen.
	early := time.After(min(q.Every/2, 200*time.Millisecond))
	for {
		var err error
		select {
		case err = <-ended:
			if err != nil && ctx.Err() == nil {
				return err
			}
			return f.show(view)
		case <-answers.C:
			err = f.show(view)
		case <-early:
			err = f.show(view)
		case <-resizes.C:
			err = view.fitResize()
		}
		if err != nil {
			return err
		}
	}
}

func (f *follower) show(v *view) (err error) {
	now := time.Now()
	f.mu.Lock()
	if hasSlid := f.counts.slide(now); hasSlid || f.hasChanged {
		v.answer, err = f.counts.answer()
	}
	arrived, notes := f.arrived, slices.Clone(f.notes)
	f.arrived, f.hasChanged = 0, false
	f.mu.Unlock()
	if err != nil {
		return err
	}
	return v.show(now, arrived, notes)
}

// note keeps each text once, and only the first few.
func (f *follower) note(format string, args ...any) {
	const mostNotes = 5
	f.mu.Lock()
	defer f.mu.Unlock()
	if text := fmt.Sprintf(format, args...); !slices.Contains(f.notes, text) && len(f.notes) < mostNotes {
		f.notes = append(f.notes, text)
	}
}

func (f *follower) readAll(ctx context.Context) error {
	readers, ctx := errgroup.WithContext(ctx)
	watched := slices.DeleteFunc(slices.Clone(f.Files), func(arg string) bool {
		info, err := os.Stat(arg)
		switch {
		case arg == input.StdinPath:
			readers.Go(func() error { return f.readLive(ctx, arg, f.Stdin) })
		case err == nil && !info.IsDir() && !info.Mode().IsRegular():
			readers.Go(func() error { return f.readLive(ctx, arg, tail.OfPipe(arg)) })
		default:
			return false
		}
		return true
	})
	if len(watched) > 0 {
		w := tail.Watcher{
			List:       func() []string { return listFiles(watched) },
			ReadLive:   func(path string, content io.Reader) error { return f.readLive(ctx, path, content) },
			ReadClosed: func(path string) error { return f.readClosed(ctx, path) },
			Go:         readers.Go,
		}
		for _, arg := range watched {
			if !slices.ContainsFunc(listFiles([]string{arg}), exists) {
				f.note("%s had no file at the start; it is read once it has", arg)
			}
		}
		readers.Go(func() error { return w.Run(ctx) })
	}
	return readers.Wait()
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// listFiles passes over an argument that has none yet.
func listFiles(args []string) (paths []string) {
	for _, arg := range args {
		found, _ := files.ListFiles(arg)
		paths = append(paths, found...)
	}
	return paths
}

func (f *follower) readLive(ctx context.Context, path string, content io.Reader) error {
	content, isEmpty, err := awaitByte(ctx, content)
	if isEmpty || err != nil {
		return err
	}
	opened, err := files.OpenLive(ctx, path, content, f.FileOptions)
	if err != nil {
		return err
	}
	defer opened.Close()
	p, err := f.planFor(ctx, opened.Tables[0])
	if err != nil {
		return err
	}
	for _, note := range append(p.table.ColumnNotes(), p.notesOnTimes()...) {
		f.note("%s", note)
	}
	for _, key := range p.expectedKeys {
		f.note("the first rows of %s have no key %q", path, key)
	}
	scan := p.scan(share{})
	defer scan.Close()
	for {
		next, err := scan.NextLive(ctx)
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		made := new(product)
		if next.HasRows {
			made = next.Product
		}
		made.skipped.add(skips{int64(next.BadRows), next.Fault})
		if err := f.add(made); err != nil {
			return err
		}
	}
}

// awaitByte gives up on cancellation, since a pipe may stay silent.
func awaitByte(ctx context.Context, content io.Reader) (whole io.Reader, isEmpty bool, err error) {
	buffered := bufio.NewReaderSize(content, input.SampleBytes)
	peeked := make(chan error, 1)
	go func() {
		_, err := buffered.Peek(1)
		peeked <- err
	}()
	select {
	case err = <-peeked:
	case <-ctx.Done():
		err = ctx.Err()
	}
	if errors.Is(err, io.EOF) {
		return nil, true, nil
	}
	return buffered, false, err
}

func (f *follower) planFor(ctx context.Context, t *files.Table) (*plan, error) {
	if err := f.reveal(ctx, t); err != nil {
		return nil, err
	}
	p, err := f.fit(t)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", t.Paths()[0], err)
	}
	return p, t.Ambiguity()
}

// readClosed counts a file that no longer grows, and may be packed.
func (f *follower) readClosed(ctx context.Context, path string) error {
	options := f.FileOptions
	options.BadRows = cmp.Or(options.BadRows, input.BadRowsSkip)
	var notes strings.Builder
	opened, err := files.Open(ctx, []string{path}, options, nil, &notes)
	if err != nil {
		return err
	}
	defer opened.Close()
	t := opened.Tables[0]
	p, err := f.planFor(ctx, t)
	if err != nil {
		return err
	}
	if err := cmp.Or(t.Settle(ctx), opened.Report()); err != nil {
		return err
	}
	for note := range strings.Lines(notes.String()) {
		f.note("%s", strings.TrimSpace(strings.TrimPrefix(note, "note: ")))
	}
	p.types = t.Types()
	scan := p.scan(share{})
	defer scan.Close()
	for {
		products, err := scan.Next(ctx)
		for i := 0; i < len(products) && err == nil; i++ {
			err = f.add(products[i])
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
	}
}

func (f *follower) add(made *product) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, r := range made.runs {
		f.arrived += len(r.rows)
	}
	f.hasChanged = true
	return f.counts.add(made)
}
