// Package tail reads files as they grow, through rotation.
//
// It follows files, not names: one that is renamed is read on until its writer has let go of it, and one that
// appears under a name is read from its start. It polls, which works on every system and on network disks.
package tail

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"
)

const (
	pollEvery = 60 * time.Millisecond
	// lingerFor is how long a file that has lost its name stays open after its last change.
	lingerFor = time.Minute
)

// A Watcher finds the files to read. It calls its readers through Go.
type Watcher struct {
	// List returns the paths that are wanted now. They need not exist.
	List func() []string
	// ReadLive is given a file's bytes from its start. A file that was truncated counts as a new one.
	ReadLive func(path string, content io.Reader) error
	// ReadClosed is given the rotated and the packed files that are there at the start.
	// Later ones have been read under another name.
	ReadClosed func(path string) error
	Go         func(func() error)

	open []*file
}

// closedName matches such names as access.log.1, access.log-20240112 and any of a packed file.
var closedName = regexp.MustCompile(`(\.\d+|log[-_.][-_\d]+|\.gz|\.zstd?|\.parquet)$`)

// Run returns once the context has ended, or a file cannot be opened.
func (w *Watcher) Run(ctx context.Context) error {
	for isFirst := true; ; isFirst = false {
		if err := w.poll(ctx, isFirst); err != nil {
			return err
		}
		const filesPerInterval = 16 // so that polling many takes little of a core
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(pollEvery * time.Duration(1+min(len(w.open)/filesPerInterval, 25))):
		}
	}
}

func (w *Watcher) poll(ctx context.Context, isFirst bool) error {
	paths := w.List()
	// A rotated file is followed too if it is all that was asked for.
	hasCurrent := slices.ContainsFunc(paths, func(path string) bool { return !closedName.MatchString(path) })
	var closed []string
	for _, path := range paths {
		info, err := os.Stat(path)
		if errors.Is(err, os.ErrNotExist) {
			continue
		}
		if err != nil {
			return err
		}
		isPacked := slices.Contains([]string{".gz", ".zst", ".zstd", ".parquet"}, filepath.Ext(path))
		if isPacked || hasCurrent && closedName.MatchString(path) {
			if isFirst && info.Size() > 0 {
				closed = append(closed, path)
			}
		} else if err := w.notice(ctx, path, info); err != nil {
			return err
		}
	}
	if len(closed) > 0 {
		w.Go(func() (err error) {
			for i := 0; i < len(closed) && err == nil; i++ {
				err = w.ReadClosed(closed[i])
			}
			return err
		})
	}
	w.open = slices.DeleteFunc(w.open, (*file).afterPoll)
	return nil
}

func (w *Watcher) notice(ctx context.Context, path string, info os.FileInfo) error {
	if at := slices.IndexFunc(w.open, func(f *file) bool { return os.SameFile(f.info, info) }); at >= 0 {
		w.open[at].isListed = true
		w.open[at].see(info)
		return nil
	}
	f, err := openFile(ctx, path)
	if errors.Is(err, os.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	if !os.SameFile(f.info, info) { // it has just been rotated, and the next poll sorts that out
		return f.handle.Close()
	}
	w.open = append(w.open, f)
	w.Go(func() error {
		defer func() { _ = f.handle.Close() }()
		for {
			content := &reader{file: f}
			if err := w.ReadLive(path, content); err != nil || !content.wasTruncated {
				return err
			}
		}
	})
	return nil
}

// A file is one that is open. The watcher wakes its reader when it changes.
type file struct {
	path    string
	handle  *os.File
	changed chan struct{} // closed once nothing more is expected
	done    <-chan struct{}

	// These are the watcher's.
	info      os.FileInfo
	changedAt time.Time
	isListed  bool
}

func openFile(ctx context.Context, path string) (*file, error) {
	handle, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := handle.Stat()
	if err != nil {
		_ = handle.Close()
		return nil, err
	}
	return &file{
		path: path, handle: handle, changed: make(chan struct{}, 1), done: ctx.Done(),
		info: info, changedAt: time.Now(), isListed: true,
	}, nil
}

func (f *file) see(info os.FileInfo) {
	if info.Size() == f.info.Size() && info.ModTime().Equal(f.info.ModTime()) {
		return
	}
	f.info, f.changedAt = info, time.Now()
	select {
	case f.changed <- struct{}{}:
	default:
	}
}

// afterPoll reports whether the file is done with.
func (f *file) afterPoll() bool {
	if f.isListed {
		f.isListed = false
		f.changedAt = time.Now()
		return false
	}
	if info, err := f.handle.Stat(); err == nil {
		f.see(info)
	}
	isDone := time.Since(f.changedAt) > lingerFor
	if isDone {
		close(f.changed)
	}
	return isDone
}
