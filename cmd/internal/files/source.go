package files

import (
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
)

// A source is the bytes of one file argument.
type source struct {
	path string
	// size is fixed at the start, so that every scan sees the same rows of a growing log.
	size int64
	pipe *pipe // nil for a regular file

	skipLines      []int
	isOneOfSeveral bool // on the command line

	// The first scan to open the source decides its layout.
	decideLayout sync.Once
	layout       *layout
	layoutErr    error
}

func (s *source) String() string {
	if s.path == stdinPath {
		return "standard input"
	}
	return s.path
}

// A place is a line of a source. The zero value is nowhere.
type place struct {
	source *source
	line   int
}

func (p place) String() string { return fmt.Sprintf("%s:%d", p.source, p.line) }

// fault puts the place before an error that was met there.
func (p place) fault(err error) error {
	if errors.Is(err, errShrank) {
		return fmt.Errorf("%s: %w", p.source, err)
	}
	return fmt.Errorf("%s: %w", p, err)
}

// locate measures a regular file, and takes anything else for a pipe.
func (s *source) locate(stdin io.Reader) error {
	if s.path == stdinPath {
		s.pipe = newPipe(func() (io.ReadCloser, error) { return io.NopCloser(stdin), nil })
		return nil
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
	default:
		s.pipe = newPipe(func() (io.ReadCloser, error) { return os.Open(s.path) })
	}
	return nil
}

// open returns the source's bytes from the start. A file is open only while it is read, so a table
// may have more files than the process has descriptors.
func (s *source) open() (io.ReadCloser, error) {
	if s.pipe != nil {
		return io.NopCloser(&pipeReader{pipe: s.pipe}), nil
	}
	file, err := os.Open(s.path)
	if err != nil {
		return nil, err
	}
	return &fileReader{ReadCloser: file, left: s.size}, nil
}

var errShrank = errors.New("the file shrank while it was being read")

// A fileReader reads exactly as much as the file held at the start.
type fileReader struct {
	io.ReadCloser
	left int64
}

func (r *fileReader) Read(p []byte) (int, error) {
	if r.left == 0 {
		return 0, io.EOF
	}
	n, err := r.ReadCloser.Read(p[:min(int64(len(p)), r.left)])
	r.left -= int64(n)
	if errors.Is(err, io.EOF) {
		return n, errShrank
	}
	return n, err
}

// A meteredReader reports what it reads.
type meteredReader struct {
	io.Reader
	meter meter
}

func (m meteredReader) Read(p []byte) (int, error) {
	n, err := m.Reader.Read(p)
	m.meter.Add(int64(n))
	return n, err
}
