// Package decoder reads chosen columns of a Parquet file in batches, in file order.
//
// A file is row groups and a footer. A row group has a chunk for each leaf of the schema, and a chunk is
// pages. A page is a list of entries: each has a repetition level, a definition level and, if it is
// fully defined, a value.
//
// parquet-go decodes the footer and the page headers. The pages are decoded here, because its decoders
// allocate whatever a count in the file asks for, and running out of memory cannot be recovered from.
package decoder

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/parquet-go/parquet-go/format"
)

const magic = "PAR1"

// Signature is how a file starts: the magic number, and the first field of a page header or of the footer.
const Signature = magic + "\x15"

var errEncrypted = errors.New("the Parquet file is encrypted; write it again without encryption")

// The footer's types have only the fields that are used, since a large file has very many chunks.
type (
	footer struct {
		Schema     []format.SchemaElement     `thrift:"2,required"`
		Rows       int64                      `thrift:"3,required"`
		Groups     []rowGroup                 `thrift:"4,required"`
		Orders     []format.ColumnOrder       `thrift:"7,optional"`
		Encryption format.EncryptionAlgorithm `thrift:"8,optional"`
	}
	rowGroup struct {
		Chunks []chunk `thrift:"1,required"`
		Rows   int64   `thrift:"3,required"`

		number   int // from 1, among those with rows
		firstRow int64
	}
	chunk struct {
		OtherFile string        `thrift:"1,optional"`
		Pages     chunkMetadata `thrift:"3,optional"`
	}
	chunkMetadata struct {
		Codec           format.CompressionCodec `thrift:"4,required"`
		Entries         int64                   `thrift:"5,required"`
		Bytes           int64                   `thrift:"7,required"`
		DataStart       int64                   `thrift:"9,required"`
		DictionaryStart int64                   `thrift:"11,optional"`
		Statistics      statistics              `thrift:"12,optional"`
	}
)

// start allows for the writers that give 0 for a page that the chunk does not have.
func (m *chunkMetadata) start() int64 {
	if m.DictionaryStart > 0 && (m.DictionaryStart < m.DataStart || m.DataStart == 0) {
		return m.DictionaryStart
	}
	return m.DataStart
}

// A Field is a column at the top of the schema.
type Field struct {
	Name string
	Kind Kind
}

// A File is a footer that has been read and checked.
type File struct {
	Fields []Field
	Rows   int64

	content io.ReaderAt
	schema  schema
	groups  []rowGroup           // those with rows
	orders  []format.ColumnOrder // by leaf, if the writer gives them
}

// Open reads the footer.
func Open(content io.ReaderAt, size int64) (*File, error) {
	encoded, err := readFooter(content, size)
	if err != nil {
		return nil, err
	}
	var decoded footer
	if _, err := decodeThrift(encoded, &decoded); err != nil {
		return nil, damaged("its footer cannot be read: %v", err)
	}
	if decoded.Encryption.Value != nil {
		return nil, errEncrypted
	}
	f := &File{content: content, orders: decoded.Orders}
	f.schema, err = parseSchema(decoded.Schema)
	if err != nil {
		return nil, err
	}
	for _, column := range f.schema.columns {
		f.Fields = append(f.Fields, Field{column.name, column.kind()})
	}
	mostRows := cmp.Or(decoded.Rows, math.MaxInt64) // some writers leave it at 0
	for _, group := range decoded.Groups {
		if group.Rows == 0 {
			continue
		}
		if group.Rows < 0 || group.Rows > mostRows-f.Rows {
			return nil, damaged("a row group has %d rows, and the file %d", group.Rows, decoded.Rows)
		}
		if err := f.checkGroup(group, size); err != nil {
			return nil, err
		}
		group.number, group.firstRow = len(f.groups)+1, f.Rows
		f.Rows += group.Rows
		f.groups = append(f.groups, group)
	}
	if f.Rows != decoded.Rows && decoded.Rows != 0 {
		return nil, damaged("its row groups have %d rows, and its footer says %d", f.Rows, decoded.Rows)
	}
	return f, nil
}

func readFooter(content io.ReaderAt, size int64) ([]byte, error) {
	var head [4]byte
	var tail [8]byte
	frameBytes := int64(len(head) + len(tail))
	if size < frameBytes {
		return nil, fmt.Errorf("%d bytes are too few for a Parquet file", size)
	}
	if err := readAt(content, head[:], 0); err != nil {
		return nil, err
	}
	if err := readAt(content, tail[:], size-int64(len(tail))); err != nil {
		return nil, err
	}
	length := int64(binary.LittleEndian.Uint32(tail[:]))
	switch {
	case string(tail[4:]) == "PARE":
		return nil, errEncrypted
	case string(head[:]) != magic:
		return nil, fmt.Errorf("this is not a Parquet file: it starts with %q; want %q", head[:], magic)
	case string(tail[4:]) != magic:
		return nil, errors.New("the Parquet file is cut short, or is still being written; copy or download it again")
	case length > size-frameBytes:
		return nil, damaged("its footer of %d bytes is longer than the file", length)
	case length > maxFooterBytes:
		return nil, fmt.Errorf("the Parquet footer is larger than %d MiB; write the file with fewer row groups",
			maxFooterBytes>>20)
	}
	encoded := make([]byte, length)
	return encoded, readAt(content, encoded, size-int64(len(tail))-length)
}

func (f *File) checkGroup(group rowGroup, size int64) error {
	if len(group.Chunks) != len(f.schema.leaves) {
		return damaged("a row group has %d columns, and the schema %d", len(group.Chunks), len(f.schema.leaves))
	}
	for i, c := range group.Chunks {
		leaf, start := f.schema.leaves[i], c.Pages.start()
		switch {
		case c.OtherFile != "":
			return fmt.Errorf("this Parquet file only points to others, such as %.80q; name those", c.OtherFile)
		case start < int64(len(magic)) || c.Pages.Bytes < 0 || c.Pages.Bytes > size-start:
			return damaged("column %.40q lies outside the file", leaf.name)
		case c.Pages.Entries < group.Rows || leaf.repetition == 0 && c.Pages.Entries != group.Rows:
			return damaged("column %.40q has %d values for %d rows", leaf.name, c.Pages.Entries, group.Rows)
		}
	}
	return nil
}

func readAt(content io.ReaderAt, to []byte, offset int64) error {
	n, err := content.ReadAt(to, offset)
	switch {
	case n == len(to):
		return nil
	case errors.Is(err, io.EOF):
		return errors.New("the file shrank while it was being read")
	}
	return err
}
