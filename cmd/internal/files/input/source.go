package input

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// A Source is the bytes of one file argument.
type Source struct {
	Path string
	// Size is fixed at the start, so that every scan sees the same rows of a growing log.
	Size     int64
	pipe     *pipe // nil for a regular file
	identity identity

	SkipLines      []int
	IsOneOfSeveral bool // on the command line

	// Separator is that of a CSV file's fields, or 0. It is set before the source's first batch is made.
	Separator byte
}

func (s *Source) String() string {
	if s.Path == StdinPath {
		return "standard input"
	}
	return s.Path
}

// A Place is a line of a source. The zero value is nowhere.
type Place struct {
	Source *Source
	Line   int
}

// At returns the place of a line, counted from 1.
func (s *Source) At(line int) Place { return Place{s, line} }

func (p Place) String() string { return fmt.Sprintf("%s:%d", p.Source, p.Line) }

// Fault puts the place before an error that was met there.
func (p Place) Fault(err error) error {
	if errors.Is(err, errShrank) {
		return fmt.Errorf("%s: %w", p.Source, err)
	}
	return fmt.Errorf("%s: %w", p, err)
}

// Locate measures a regular file, and takes anything else for a pipe.
func (s *Source) Locate(stdin io.Reader) error {
	if s.Path == StdinPath {
		widenPipe(stdin)
		s.pipe = newPipe(func() (io.ReadCloser, error) { return io.NopCloser(stdin), nil })
		return nil
	}
	info, err := os.Stat(s.Path)
	switch {
	case os.IsNotExist(err):
		return fmt.Errorf("%s: %w", s, os.ErrNotExist)
	case err != nil:
		return err
	case info.Mode().IsRegular():
		s.Size = info.Size()
		s.identity.info = info
	default:
		s.pipe = newPipe(func() (io.ReadCloser, error) { return os.Open(s.Path) })
	}
	return nil
}

// ReadLive makes the source a pipe with the given content, in place of [Source.Locate].
func (s *Source) ReadLive(content io.Reader) {
	s.pipe = newPipe(func() (io.ReadCloser, error) { return io.NopCloser(content), nil })
}

// openBytes returns the source's bytes from the start. A file is open only while it is read, so a table
// may have more files than the process has descriptors.
func (s *Source) openBytes() (io.ReadCloser, error) {
	if s.pipe != nil {
		return io.NopCloser(&pipeReader{pipe: s.pipe}), nil
	}
	file, err := s.openFile()
	if err != nil {
		return nil, err
	}
	return &fileReader{File: file, left: s.Size}, nil
}

var errShrank = errors.New("the file shrank while it was being read")

// A fileReader reads exactly as much as the file held at the start.
type fileReader struct {
	File *os.File
	left int64
}

func (r *fileReader) Read(p []byte) (int, error) {
	if r.left == 0 {
		return 0, io.EOF
	}
	n, err := r.File.Read(p[:min(int64(len(p)), r.left)])
	r.left -= int64(n)
	if errors.Is(err, io.EOF) {
		return n, errShrank
	}
	return n, err
}

func (r *fileReader) Close() error { return r.File.Close() }

// StdinPath stands for standard input.
const StdinPath = "-"

// A Meter is told how far reading has come, in bytes. A total of 0 is unknown.
type Meter interface {
	Start(label string, total int64)
	Add(n int64)
}

// SkipFlag is the flag that leaves out the row at a place, and no row of another file.
func (p Place) SkipFlag() string {
	if p.Source.IsOneOfSeveral {
		return fmt.Sprintf("--skip-line %s:%d", ShellWord(p.Source.Path), p.Line)
	}
	return fmt.Sprintf("--skip-line %d", p.Line)
}

// Extension returns the file's extension, ignoring a compression suffix and the number of a rotated log.
func (s *Source) Extension() string {
	for path := FoldCase(s.Path); ; {
		extension := filepath.Ext(path)
		name := strings.TrimPrefix(extension, ".")
		isCompression := name == "gz" || name == "zst" || name == "zstd"
		if !isCompression && !IsDigits(name) {
			return name
		}
		path = strings.TrimSuffix(path, extension)
	}
}

// IsPipe reports whether the source can be read only once, and may stay silent.
func (s *Source) IsPipe() bool { return s.pipe != nil }

// StopKeeping says that no further scan of a pipe will start, so that its input need not be kept.
func (s *Source) StopKeeping() {
	if s.pipe != nil {
		s.pipe.stoppedKeeping.Store(true)
	}
}

// CanBeReadAgain is false for a pipe that is no longer kept.
func (s *Source) CanBeReadAgain() bool { return s.pipe == nil || !s.pipe.stoppedKeeping.Load() }

// Close frees what is kept of a pipe.
func (s *Source) Close() {
	if s.pipe != nil {
		s.pipe.close()
	}
}

// StartsWith is false for a source that cannot be read, which opening it as text then reports.
func (s *Source) StartsWith(signature string) bool {
	content, err := s.openBytes()
	if err != nil {
		return false
	}
	defer content.Close()
	if !s.IsPipe() {
		start := make([]byte, len(signature))
		_, err := io.ReadFull(content, start)
		return err == nil && string(start) == signature
	}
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

// A RandomReader reads a source at any offset.
type RandomReader interface {
	io.ReaderAt
	io.Closer
}

// OpenAtRandom is for a format that is not read from its start. It waits for the end of a pipe.
func (s *Source) OpenAtRandom() (content RandomReader, size int64, err error) {
	if s.pipe != nil {
		size, err := s.pipe.awaitEnd()
		return keptPipe{s.pipe}, size, err
	}
	file, err := s.openFile()
	if err != nil {
		return nil, 0, err
	}
	return file, s.Size, nil
}

// A keptPipe stays open for later scans.
type keptPipe struct{ io.ReaderAt }

func (keptPipe) Close() error { return nil }
