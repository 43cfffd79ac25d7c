// Package spill keeps bytes in memory while they are few, and in a temporary file after that.
package spill

import (
	"fmt"
	"io"
	"os"
)

// A Buffer is written at its end and read anywhere. It is not safe for concurrent use.
type Buffer struct {
	memoryLimit int
	memory      []byte   // the first bytes
	file        *os.File // the rest, or nil
	size        int64
}

// New returns a buffer that makes no file until it holds more than memoryLimit bytes.
func New(memoryLimit int) *Buffer { return &Buffer{memoryLimit: memoryLimit} }

// Size returns the number of bytes written.
func (b *Buffer) Size() int64 { return b.size }

func (b *Buffer) Write(p []byte) (int, error) {
	if b.file == nil && len(b.memory)+len(p) <= b.memoryLimit {
		b.memory = append(b.memory, p...)
		b.size += int64(len(p))
		return len(p), nil
	}
	if b.file == nil {
		file, err := os.CreateTemp("", "freqsql-*")
		if err != nil {
			return 0, withAdvice(err)
		}
		b.file = file
		// With no name, the file goes however the process ends. Windows refuses; Close tries again.
		_ = os.Remove(file.Name())
	}
	n, err := b.file.Write(p)
	b.size += int64(n)
	if err != nil {
		return n, withAdvice(err)
	}
	return n, nil
}

func withAdvice(err error) error {
	return fmt.Errorf("writing a temporary file in %s: %w; set TMPDIR to a folder that has room", os.TempDir(), err)
}

// ReadAt implements [io.ReaderAt].
func (b *Buffer) ReadAt(p []byte, offset int64) (int, error) {
	inMemory := int64(len(b.memory))
	n := copy(p, b.memory[min(offset, inMemory):])
	if n == len(p) {
		return n, nil
	}
	if b.file == nil {
		return n, io.EOF
	}
	more, err := b.file.ReadAt(p[n:], offset+int64(n)-inMemory)
	return n + more, err
}

// Close frees the memory and the file, and leaves the buffer empty.
func (b *Buffer) Close() {
	if b.file != nil {
		_ = b.file.Close()
		_ = os.Remove(b.file.Name())
	}
	*b = Buffer{memoryLimit: b.memoryLimit}
}
