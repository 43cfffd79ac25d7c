package decoder

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

var errWrongSize = errors.New("it is not of the size that its header gives")

var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecoderConcurrency(0), zstd.WithDecodeAllCapLimit(true),
		zstd.WithDecoderMaxMemory(maxPageBytes))
})

// unpack fills dst exactly, and never unpacks more than that.
func unpack(codec format.CompressionCodec, dst, src []byte) (err error) {
	if len(dst) == 0 {
		return nil
	}
	var n int
	switch codec {
	case format.Snappy:
		n, err = s2.DecodedLen(src)
		_, header := binary.Uvarint(src)
		if err == nil && n == len(dst) && !unpackSnappy(dst, src[header:]) {
			_, err = s2.Decode(dst, src) // which says what is wrong
		}
	case format.Zstd:
		n, err = unpackZstd(dst, src)
	case format.Lz4Raw:
		n, err = lz4.UncompressBlock(src, dst)
	case format.Lz4:
		n, err = unpackHadoopLZ4(dst, src)
	case format.Brotli:
		n, err = readWhole(dst, brotli.NewReader(bytes.NewReader(src)))
	case format.Gzip:
		n, err = unpackGzip(dst, src)
	default:
		return fmt.Errorf("the codec is %v; want snappy, gzip, zstd, lz4, brotli or none", codec)
	}
	if err == nil && n != len(dst) {
		err = errWrongSize
	}
	if err != nil {
		return damaged("a page of %v cannot be unpacked: %v", codec, err)
	}
	return nil
}

func unpackZstd(dst, src []byte) (int, error) {
	decoder, err := zstdDecoder()
	if err != nil {
		return 0, err
	}
	unpacked, err := decoder.DecodeAll(src, dst[:0])
	return len(unpacked), err
}

func unpackGzip(dst, src []byte) (int, error) {
	unpacked, err := gzip.NewReader(bytes.NewReader(src))
	if err != nil {
		return 0, err
	}
	return readWhole(dst, unpacked)
}

// readWhole reads on to the end, where a checksum is verified.
func readWhole(dst []byte, r io.Reader) (int, error) {
	n, err := io.ReadFull(r, dst)
	if err != nil {
		return n, err
	}
	more, err := io.Copy(io.Discard, io.LimitReader(r, 1))
	return n + int(more), err
}

// unpackHadoopLZ4 reads blocks that each follow their two sizes. Some writers put one bare block under the same codec.
func unpackHadoopLZ4(dst, src []byte) (int, error) {
	filled, rest := 0, src
	for len(rest) >= 8 {
		size, packed := int64(binary.BigEndian.Uint32(rest)), int64(binary.BigEndian.Uint32(rest[4:]))
		if packed > int64(len(rest)-8) {
			break
		}
		n, err := lz4.UncompressBlock(rest[8:8+packed], dst[filled:])
		if err != nil || int64(n) != size {
			break
		}
		filled, rest = filled+n, rest[8+packed:]
	}
	if len(rest) == 0 {
		return filled, nil
	}
	return lz4.UncompressBlock(src, dst)
}
