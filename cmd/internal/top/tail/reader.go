package tail

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

// markBytes is how much of what was read last shows that a file still has it.
const markBytes = 1024

// A reader gives a file's bytes until it is truncated, and waits for more at its end.
type reader struct {
	*file
	offset       int64
	mark         []byte // the bytes before the offset
	hasText      bool
	wasTruncated bool
	// rest has what the file had beyond the offset when it was truncated, if a copy has that.
	rest io.ReadCloser
}

func (r *reader) Read(p []byte) (int, error) {
	for !r.wasTruncated {
		n, err := r.readOnce(p)
		if n > 0 || err != nil && !errors.Is(err, io.EOF) {
			return n, err
		}
		if r.wasTruncated || err == nil {
			continue
		}
		select {
		case _, isOpen := <-r.changed:
			if !isOpen {
				return 0, io.EOF
			}
		case <-r.done:
			return 0, context.Canceled
		}
	}
	if r.rest == nil {
		return 0, io.EOF
	}
	n, err := r.rest.Read(p)
	if err != nil {
		r.rest.Close()
		r.rest = nil
	}
	return n, err
}

// readOnce checks the mark after reading, so that it never gives bytes of what has been written since a truncation.
func (r *reader) readOnce(p []byte) (int, error) {
	n, err := r.handle.ReadAt(p, r.offset)
	if !r.hasMark(r.handle) {
		r.wasTruncated = true
		r.rest = r.findCopy()
		return 0, nil
	}
	r.offset += int64(n)
	if !r.hasText { // a writer that does not append leaves NULs up to where it was
		n = copy(p, bytes.TrimLeft(p[:n], "\x00"))
		r.hasText = n > 0
	}
	r.mark = append(r.mark, p[max(n-markBytes, 0):n]...)
	r.mark = slices.Delete(r.mark, 0, max(len(r.mark)-markBytes, 0))
	if n > 0 {
		return n, nil
	}
	return 0, err
}

func (r *reader) hasMark(content io.ReaderAt) bool {
	var found [markBytes]byte
	n, _ := content.ReadAt(found[:len(r.mark)], r.offset-int64(len(r.mark)))
	return bytes.Equal(found[:n], r.mark)
}

// findCopy looks beside the file for what logrotate's copytruncate has just made of it.
func (r *reader) findCopy() io.ReadCloser {
	folder, name := filepath.Split(r.path)
	stem := strings.TrimSuffix(name, filepath.Ext(name))
	entries, _ := os.ReadDir(cmp.Or(folder, ".")) // without them there is no copy to be had
	for _, entry := range entries {
		if entry.Name() == name || !strings.HasPrefix(entry.Name(), stem) || !entry.Type().IsRegular() {
			continue
		}
		if info, err := entry.Info(); err != nil || time.Since(info.ModTime()) > lingerFor {
			continue
		}
		if rest := r.restOf(filepath.Join(folder, entry.Name())); rest != nil {
			return rest
		}
	}
	return nil
}

// restOf returns nil unless a file, which may have been packed already, has the mark in its place.
func (r *reader) restOf(path string) io.ReadCloser {
	handle, err := os.Open(path)
	if err != nil {
		return nil
	}
	content, err := input.Decompress(handle)
	if err == nil {
		_, err = io.CopyN(io.Discard, content, r.offset-int64(len(r.mark)))
	}
	found := make([]byte, len(r.mark))
	if err == nil {
		_, err = io.ReadFull(content, found)
	}
	if err != nil || !bytes.Equal(found, r.mark) {
		_ = handle.Close()
		return nil
	}
	return struct {
		io.Reader
		io.Closer
	}{content, handle}
}

// OfPipe reads a named pipe, which it opens at the first read, since that waits for a writer.
func OfPipe(path string) io.Reader {
	return &pipeReader{open: sync.OnceValues(func() (*os.File, error) { return os.Open(path) })}
}

type pipeReader struct{ open func() (*os.File, error) }

func (r *pipeReader) Read(p []byte) (int, error) {
	pipe, err := r.open()
	if err != nil {
		return 0, err
	}
	return pipe.Read(p)
}
