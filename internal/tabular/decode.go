package tabular

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"
)

const byteOrderMark = "\ufeff"

// foreignFormats are the signatures of files that would otherwise fail with a baffling message.
var foreignFormats = []struct{ signature, advice string }{
	{"\x1f\x8b", "this is gzip data; decompress it first"},
	{"\xff\xfe", "this is UTF-16 or UTF-32 text; convert it to UTF-8"},
	{"\xfe\xff", "this is UTF-16 text; convert it to UTF-8"},
	{"PK\x03\x04", "this is a zip archive or a spreadsheet; extract or export it as CSV"},
	{"SQLite format 3\x00", "this is a SQLite database, not CSV; open it with --db"},
}

// decode turns a source's bytes into its text.
func decode(content io.Reader) (*bufio.Reader, error) {
	text := bufio.NewReaderSize(content, 64<<10)
	start, err := text.Peek(16)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	for _, format := range foreignFormats {
		if bytes.HasPrefix(start, []byte(format.signature)) {
			return nil, errors.New(format.advice)
		}
	}
	if bytes.HasPrefix(start, []byte(byteOrderMark)) {
		if _, err := text.Discard(len(byteOrderMark)); err != nil {
			return nil, err
		}
	}
	return text, nil
}

// checkText refuses the marks of another encoding, in which 'café' would silently match nothing.
func checkText(fields []string) error {
	for i, field := range fields {
		if !utf8.ValidString(field) || strings.IndexByte(field, 0) >= 0 {
			return fmt.Errorf("field %d, %.40q, is not UTF-8 text; convert the file, as iconv can", i+1, field)
		}
	}
	return nil
}
