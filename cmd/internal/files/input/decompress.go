package input

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// maxWindowBytes is what the zstd tool itself allows by default, and covers all of its levels.
const maxWindowBytes = 128 << 20

// Decompress unpacks gzip and zstd, known by their first bytes, and passes anything else through.
func Decompress(content io.Reader) (io.ReadCloser, error) {
	buffered := bufio.NewReader(content)
	start, err := peek(buffered, 4)
	if err != nil {
		return nil, err
	}
	// pzstd starts with a frame for decoders to skip.
	skippableFrame := len(start) == 4 && start[0]&0xf0 == 0x50 && start[1:] == "\x2a\x4d\x18"
	switch {
	case strings.HasPrefix(start, "\x1f\x8b"):
		unpacked, err := gzip.NewReader(buffered)
		if err != nil {
			return nil, archiveError("gzip", err)
		}
		unpacked.Multistream(false)
		return archive{gzipMembers{unpacked, buffered}, "gzip"}, nil
	case start == "\x28\xb5\x2f\xfd" || skippableFrame:
		unpacked, err := zstd.NewReader(buffered, zstd.WithDecoderConcurrency(1),
			zstd.WithDecoderMaxWindow(maxWindowBytes), zstd.WithDecoderMaxMemory(maxWindowBytes))
		if err != nil {
			return nil, archiveError("zstd", err)
		}
		return archive{unpacked.IOReadCloser(), "zstd"}, nil
	}
	return io.NopCloser(buffered), nil
}

// gzipMembers reads one member after another. As gzip does, it allows zeros after the last, with which tapes
// and some uploads fill a block.
type gzipMembers struct {
	*gzip.Reader
	packed *bufio.Reader
}

func (g gzipMembers) Read(p []byte) (int, error) {
	for {
		n, err := g.Reader.Read(p)
		if !errors.Is(err, io.EOF) {
			return n, err
		}
		if err := g.startNext(); n > 0 || err != nil {
			return n, err
		}
	}
}

func (g gzipMembers) startNext() error {
	for {
		next, err := g.packed.ReadByte()
		if err != nil {
			return err
		}
		if next != 0 {
			break
		}
	}
	err := cmp.Or(g.packed.UnreadByte(), g.Reset(g.packed))
	g.Multistream(false)
	return err
}

// An archive is a decompressing reader that adds its format's name to errors.
type archive struct {
	io.ReadCloser
	format string
}

func (a archive) Read(p []byte) (int, error) {
	n, err := a.ReadCloser.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = archiveError(a.format, err)
	}
	return n, err
}

func archiveError(format string, err error) error {
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return fmt.Errorf("the %s data is cut short; copy or download the file again", format)
	case errors.Is(err, zstd.ErrWindowSizeExceeded), errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return fmt.Errorf("the zstd data needs a window of more than %d MiB; unpack it with zstd -d --long=31",
			maxWindowBytes>>20)
	}
	return fmt.Errorf("unpacking %s data: %w", format, err)
}

// peek returns the next n bytes, or all that are left, without consuming them.
func peek(r *bufio.Reader, n int) (string, error) {
	start, err := r.Peek(n)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return string(start), err
}
