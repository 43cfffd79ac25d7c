package datasketches

import (
	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
)

func corrupt(format string, args ...any) error {
	return fault.New(core.ErrCorrupt, "not a DataSketches frequent-items sketch: "+format, args...)
}

// Decode reads a sketch whose items are of the given kind, integer or text.
// Its counts add up to no more than its total. An item may be there twice.
func Decode(data []byte, kind core.Kind) (Sketch, error) {
	if kind != core.KindInt && kind != core.KindText {
		return Sketch{}, fault.New(core.ErrInvalid, "the kind of item is %d; want core.KindInt or core.KindText", kind)
	}
	isEmpty, err := checkHeader(data)
	if err != nil {
		return Sketch{}, err
	}
	s := Sketch{Capacity: capacityOf(data[3])}
	if isEmpty {
		return s, nil
	}
	s.Total, s.Offset = int64(le.Uint64(data[16:])), int64(le.Uint64(data[24:]))
	n, body := int64(le.Uint32(data[8:])), data[headerWords*wordBytes:]
	switch {
	case s.Total < 0 || s.Offset < 0:
		return Sketch{}, corrupt("its total is %d and its offset %d; want neither below 0", s.Total, s.Offset)
	case n > int64(s.Capacity):
		return Sketch{}, corrupt("it has %d items; want at most its capacity of %d", n, s.Capacity)
	case n > int64(len(body)/(wordBytes+lengthBytes)):
		return Sketch{}, corrupt("its %d bytes are too few for its %d items, so it was cut short", len(data), n)
	}
	s.Entries = make([]Entry, n)
	if err := readCounts(s.Entries, body, s.Total); err != nil {
		return Sketch{}, err
	}
	read := readLongs
	if kind == core.KindText {
		read = readStrings
	}
	if err := read(s.Entries, body[n*wordBytes:]); err != nil {
		return Sketch{}, err
	}
	return s, nil
}

func checkHeader(data []byte) (isEmpty bool, err error) {
	if len(data) < wordBytes {
		return false, corrupt("it has %d bytes; want at least %d", len(data), wordBytes)
	}
	words, logMost, logNow := headerWords, data[3], data[4]
	isEmpty = data[5]&emptyFlags != 0
	if isEmpty {
		words = emptyWords
	}
	switch {
	case data[2] != family:
		err = corrupt("its family is %d; want %d", data[2], family)
	case data[1] != version:
		err = corrupt("its version is %d; want %d", data[1], version)
	case int(data[0]) != words:
		err = corrupt("its header has %d words; want %d with its flags", data[0], words)
	case logNow < leastLogSize || logNow > logMost || logMost > mostLogSize:
		err = corrupt("its map has 2^%d of at most 2^%d slots; want 2^%d to 2^%d",
			logNow, logMost, leastLogSize, mostLogSize)
	case len(data) < words*wordBytes || isEmpty && len(data) > wordBytes:
		err = corrupt("it has %d bytes where its header calls for %d", len(data), words*wordBytes)
	}
	return isEmpty, err
}

func readCounts(entries []Entry, data []byte, total int64) error {
	left := total
	for i := range entries {
		count := int64(le.Uint64(data[i*wordBytes:]))
		switch {
		case count < 1:
			return corrupt("a count is %d; want at least 1", count)
		case count > left:
			return corrupt("its counts exceed its total of %d", total)
		}
		entries[i].Count, left = count, left-count
	}
	return nil
}

func wrongItemType(itemType string) error {
	return fault.New(core.ErrCorrupt,
		"the sketch's items do not read as '%s': they are of another type, or it was cut short or changed", itemType)
}

func readLongs(entries []Entry, data []byte) error {
	if len(data) != len(entries)*wordBytes {
		return wrongItemType("long")
	}
	for i := range entries {
		entries[i].Item = core.Int(int64(le.Uint64(data[i*wordBytes:])))
	}
	return nil
}

func readStrings(entries []Entry, data []byte) error {
	for i := range entries {
		if len(data) < lengthBytes || int64(le.Uint32(data)) > int64(len(data)-lengthBytes) {
			return wrongItemType("string")
		}
		end := lengthBytes + int(le.Uint32(data))
		entries[i].Item, data = core.Text(string(data[lengthBytes:end])), data[end:]
	}
	if len(data) > 0 {
		return wrongItemType("string")
	}
	return nil
}
