package tabular

import (
	"context"
	"fmt"
	"io"
	"os"
)

// A source is the bytes of one file argument, readable any number of times.
type source struct {
	path string
	// size is fixed at the start, so that both passes see the same rows of a growing log.
	size int64
	// spool holds a copy of input that can be read only once.
	spool  *os.File
	layout *layout
}

func (s *source) String() string {
	if s.path == stdinPath {
		return "standard input"
	}
	return s.path
}

// locate measures a regular file, and copies anything else to disk.
func (s *source) locate(ctx context.Context, stdin io.Reader, meter Meter) error {
	if s.path == stdinPath {
		return s.fillSpool(ctx, meter, func() (io.ReadCloser, error) { return io.NopCloser(stdin), nil })
	}
	info, err := os.Stat(s.path)
	switch {
	case os.IsNotExist(err):
		return fmt.Errorf("%s: %w", s, os.ErrNotExist)
	case err != nil:
		return err
	case info.IsDir():
		return fmt.Errorf("%s is a folder; name its files, as in NAME=FOLDER/*.csv", s)
	case info.Mode().IsRegular():
		s.size = info.Size()
		return nil
	}
	return s.fillSpool(ctx, meter, func() (io.ReadCloser, error) { return os.Open(s.path) })
}

func (s *source) fillSpool(ctx context.Context, meter Meter, open func() (io.ReadCloser, error)) error {
	spool, err := os.CreateTemp("", "freqsql-*")
	if err != nil {
		return fmt.Errorf("copying %s to disk: %w", s, err)
	}
	s.spool = spool
	// With no name, the file goes however the process ends. Windows refuses; close tries again.
	_ = os.Remove(spool.Name())

	// Opening or reading a pipe can block for ever, so cancellation leaves the copy behind.
	var size int64
	copied := make(chan error, 1)
	go func() {
		pipe, err := open()
		if err == nil {
			size, err = io.Copy(spool, &meteredReader{ctx, pipe, meter})
			pipe.Close()
		}
		copied <- err
	}()
	select {
	case <-ctx.Done():
		return ctx.Err()
	case err := <-copied:
		if err != nil {
			return fmt.Errorf("copying %s to disk: %w", s, err)
		}
		s.size = size
		return nil
	}
}

// read calls use with the source's bytes. A file is open only meanwhile, so a table may have more
// files than the process has descriptors.
func (s *source) read(ctx context.Context, meter Meter, use func(io.Reader) error) error {
	file := s.spool
	if file == nil {
		var err error
		if file, err = os.Open(s.path); err != nil {
			return err
		}
		defer func() { _ = file.Close() }()
	}
	content := io.NewSectionReader(file, 0, s.size)
	if err := use(&meteredReader{ctx, content, meter}); err != nil {
		return err
	}
	if n, _ := content.Seek(0, io.SeekCurrent); n < s.size {
		return fmt.Errorf("%s: the file shrank while it was being read", s)
	}
	return nil
}

func (s *source) close() {
	if s.spool != nil {
		_ = s.spool.Close()
		_ = os.Remove(s.spool.Name())
		s.spool = nil
	}
}

// A meteredReader reports what it reads, and stops once its context is done.
type meteredReader struct {
	ctx   context.Context
	r     io.Reader
	meter Meter
}

func (m *meteredReader) Read(p []byte) (int, error) {
	if err := m.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := m.r.Read(p)
	m.meter.Add(int64(n))
	return n, err
}
