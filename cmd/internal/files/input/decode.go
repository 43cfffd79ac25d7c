package input

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// The mark of UTF-32 comes first because it starts with that of UTF-16.
var markedEncodings = []struct {
	mark, name string
	encoding   encoding.Encoding
}{
	{ByteOrderMark, "UTF-8", nil},
	{"\xff\xfe\x00\x00", "UTF-32", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", "UTF-32", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", "UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xfe\xff", "UTF-16", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

// windowsNames are Windows's names for code pages that the registries know by others.
var windowsNames = map[string]string{
	"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "cp874": "windows-874",
}

// EncodingNamed returns nil for UTF-8, which needs no decoder.
func EncodingNamed(name string) (encoding.Encoding, error) {
	if name == "" {
		return nil, nil
	}
	if registered, ok := windowsNames[FoldCase(name)]; ok {
		name = registered
	}
	found, err := htmlindex.Get(name)
	if err != nil {
		found, err = ianaindex.IANA.Encoding(name)
	}
	if err != nil || found == nil {
		return nil, fmt.Errorf("--encoding is %q; want a name such as windows-1252, cp850, shift_jis or utf-16le", name)
	}
	if found == unicode.UTF8 {
		return nil, nil
	}
	return found, nil
}

// decode turns bytes into blocks of UTF-8. A byte-order mark overrides the encoding that was named.
func decode(content io.Reader, name string) (*BlockReader, error) {
	raw := bufio.NewReader(content)
	start, err := peek(raw, foreignStartBytes)
	if err != nil {
		return nil, err
	}
	if err := refuseForeign(start); err != nil {
		return nil, err
	}
	from, err := EncodingNamed(name)
	if err != nil {
		return nil, err
	}
	markBytes := 0
	for _, marked := range markedEncodings {
		if strings.HasPrefix(start, marked.mark) {
			from, name = marked.encoding, marked.name
			markBytes = len(marked.mark)
			if _, err := raw.Discard(markBytes); err != nil {
				return nil, err
			}
			break
		}
	}
	if from != nil {
		return NewBlockReader(from.NewDecoder().Reader(raw), name)
	}
	r, err := NewBlockReader(raw, "")
	if err == nil {
		r.offset = int64(markBytes)
	}
	return r, err
}
