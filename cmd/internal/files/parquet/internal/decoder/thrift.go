package decoder

import (
	"errors"
	"fmt"

	"github.com/parquet-go/parquet-go/encoding/thrift"
)

const (
	maxThriftStructs = 2 << 20 // in lists
	maxThriftDepth   = 32
)

var errForeignThrift = errors.New("it has a structure that Parquet does not use")

// decodeThrift returns how many bytes the value took.
func decodeThrift[T any](encoded []byte, to *T) (n int, err error) {
	defer recoverTo(&err)
	r := &boundedReader{thriftReader: new(thrift.CompactProtocol).NewReaderFromBytes(encoded), size: len(encoded)}
	err = thrift.NewDecoder(r).Decode(to)
	return r.BytesRead(), err
}

// recoverTo turns a library's panic at bad data into an error.
func recoverTo(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("decoding failed: %v", cause)
	}
}

// thriftReader is a name for embedding, since the interface has a method called Reader.
type thriftReader = thrift.Reader

// A boundedReader refuses the lengths and the nesting that would make the decoder exhaust the heap or the stack.
type boundedReader struct {
	thriftReader
	size    int
	structs int
	open    []int // for each level of nesting, how many structs have yet to end
}

func (r *boundedReader) ReadField() (thrift.Field, error) {
	field, err := r.thriftReader.ReadField()
	last := len(r.open) - 1
	switch {
	case err != nil:
	case field.Type == thrift.STRUCT:
		err = r.enter(1)
	case field.Type == thrift.STOP && last >= 0:
		r.open[last]--
		if r.open[last] == 0 {
			r.open = r.open[:last]
		}
	}
	return field, err
}

func (r *boundedReader) enter(structs int) error {
	if len(r.open) == maxThriftDepth {
		return errForeignThrift
	}
	r.open = append(r.open, structs)
	return nil
}

func (r *boundedReader) ReadList() (thrift.List, error) {
	list, err := r.thriftReader.ReadList()
	switch size := int(list.Size); {
	case err != nil || size == 0:
	case size < 0 || size > r.size-r.BytesRead():
		err = fmt.Errorf("a list of %d items does not fit in it", size)
	case list.Type == thrift.LIST || list.Type == thrift.TRUE || list.Type == thrift.FALSE:
		err = errForeignThrift
	case list.Type == thrift.STRUCT && size > maxThriftStructs-r.structs:
		err = fmt.Errorf("it lists more than %d items", maxThriftStructs)
	case list.Type == thrift.STRUCT:
		r.structs += size
		err = r.enter(size)
	}
	return list, err
}

func (*boundedReader) ReadSet() (thrift.Set, error) { return thrift.Set{}, errForeignThrift }
func (*boundedReader) ReadMap() (thrift.Map, error) { return thrift.Map{}, errForeignThrift }

// Discard is how the decoder skips a string. Without it, the decoder would skip in a copy of the reader.
func (r *boundedReader) Discard(n int) (int, error) {
	return r.thriftReader.(interface{ Discard(int) (int, error) }).Discard(n)
}
