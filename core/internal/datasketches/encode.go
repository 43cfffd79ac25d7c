package datasketches

import (
	"unicode/utf8"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
)

// CheckItem refuses an item that cannot be in one sketch with first.
func CheckItem(item, first core.Item) error {
	switch {
	case item.Kind() != core.KindInt && item.Kind() != core.KindText:
		return fault.New(core.ErrInvalid, "the state has the item %s; "+
			"a sketch holds only 64-bit integers or text, so CAST the items before counting", item.Quoted())
	case item.Kind() != first.Kind():
		return fault.New(core.ErrInvalid, "the state has the items %s and %s; a sketch holds integers or text, "+
			"not both, so CAST the items before counting", first.Quoted(), item.Quoted())
	case !utf8.ValidString(item.Text()):
		return fault.New(core.ErrInvalid, "the state has the item %s; a sketch holds only text that is UTF-8",
			item.Quoted())
	}
	return nil
}

// Encode returns the bytes of a sketch whose items have passed [CheckItem]. Its
// capacity is rounded up to that of a hash map.
func (s Sketch) Encode() ([]byte, error) {
	// The libraries add the entries one by one, and would purge a map that they overfill.
	logMost, logNow := logSizeFor(max(s.Capacity, len(s.Entries))), logSizeFor(len(s.Entries))
	if s.Total == 0 {
		return []byte{emptyWords, version, family, logMost, logNow, emptyFlags, 0, 0}, nil
	}
	size := s.size()
	if size > core.MaxStateBytes {
		return nil, fault.New(core.ErrLimit, "the sketch would have %d bytes; want at most %d, so lower capacity",
			size, core.MaxStateBytes)
	}
	data := append(make([]byte, 0, size), headerWords, version, family, logMost, logNow, 0, 0, 0)
	data = le.AppendUint64(data, uint64(len(s.Entries)))
	data = le.AppendUint64(data, uint64(s.Total))
	data = le.AppendUint64(data, uint64(s.Offset))
	for _, e := range s.Entries {
		data = le.AppendUint64(data, uint64(e.Count))
	}
	for _, e := range s.Entries {
		if text := e.Item.Text(); e.Item.Kind() == core.KindText {
			data = append(le.AppendUint32(data, uint32(len(text))), text...)
		} else {
			data = le.AppendUint64(data, uint64(e.Item.Int()))
		}
	}
	return data, nil
}

func (s Sketch) size() int64 {
	size := int64(headerWords+len(s.Entries)) * wordBytes
	for _, e := range s.Entries {
		if e.Item.Kind() == core.KindText {
			size += lengthBytes + int64(len(e.Item.Text()))
		} else {
			size += wordBytes
		}
	}
	return size
}
