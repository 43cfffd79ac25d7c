package files

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// A source is the bytes of one file argument.
type source struct {
	path string
	// size is fixed at the start, so that every scan sees the same rows of a growing log.
	size int64
	pipe *pipe // nil for a regular file

	skipLines      []int
	isOneOfSeveral bool // on the command line

	// separator is that of a CSV file's fields, or 0. It is set before the source's first batch is made.
	separator byte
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

// openBytes returns the source's bytes from the start. A file is open only while it is read, so a table
// may have more files than the process has descriptors.
func (s *source) openBytes() (io.ReadCloser, error) {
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

// stdinPath stands for standard input.
const stdinPath = "-"

// A meter is told how far reading has come, in bytes. A total of 0 is unknown.
type meter interface {
	Start(label string, total int64)
	Add(n int64)
}

// skipFlag is the flag that leaves out the row at a place, and no row of another file.
func (p place) skipFlag() string {
	if p.source.isOneOfSeveral {
		return fmt.Sprintf("--skip-line %s:%d", shellWord(p.source.path), p.line)
	}
	return fmt.Sprintf("--skip-line %d", p.line)
}

// extension returns the file's extension, ignoring a compression suffix and the number of a rotated log.
func (s *source) extension() string {
	for path := FoldCase(s.path); ; {
		extension := filepath.Ext(path)
		name := strings.TrimPrefix(extension, ".")
		if name != "gz" && name != "zst" && name != "zstd" && !isDigits(name) {
			return name
		}
		path = strings.TrimSuffix(path, extension)
	}
}

// isPipe reports whether the source can be read only once, and may stay silent.
func (s *source) isPipe() bool { return s.pipe != nil }

// stopKeeping says that no further scan of a pipe will start, so that its input need not be kept.
func (s *source) stopKeeping() {
	if s.pipe != nil {
		s.pipe.stoppedKeeping.Store(true)
	}
}

// canBeReadAgain is false for a pipe that is no longer kept.
func (s *source) canBeReadAgain() bool { return s.pipe == nil || !s.pipe.stoppedKeeping.Load() }

// close frees what is kept of a pipe.
func (s *source) close() {
	if s.pipe != nil {
		s.pipe.close()
	}
}

// startsWith is false for a source that cannot be read, which opening it as text then reports.
func (s *source) startsWith(signature string) bool {
	content, err := s.openBytes()
	if err != nil {
		return false
	}
	defer content.Close()
	// One byte at a time, so as not to wait for a pipe whose start already differs.
	var next [1]byte
	for _, want := range []byte(signature) {
		_, err := io.ReadFull(content, next[:])
		if err != nil || next[0] != want {
			return false
		}
	}
	return true
}

// A randomReader reads a source at any offset.
type randomReader interface {
	io.ReaderAt
	io.Closer
}

// openAtRandom is for a format that is not read from its start. It waits for the end of a pipe.
func (s *source) openAtRandom() (content randomReader, size int64, err error) {
	if s.pipe != nil {
		size, err := s.pipe.awaitEnd()
		return keptPipe{s.pipe}, size, err
	}
	file, err := os.Open(s.path)
	if err != nil {
		return nil, 0, err
	}
	return file, s.size, nil
}

// A keptPipe stays open for later scans.
type keptPipe struct{ io.ReaderAt }

func (keptPipe) Close() error { return nil }
