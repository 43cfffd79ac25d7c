package udf

import (
	"encoding/hex"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/wire"
)

// A state that has been through a file is text. These are the ways in which freqsql and the hosts write a BLOB.
var hexForms = []struct{ opening, closing string }{
	{"x'", "'"},        // csv output
	{"X'", "'"},        // SQLite's quote()
	{`{"hex":"`, `"}`}, // json output
	{`\x`, ""},         // Postgres
	{"0x", ""},         // MySQL
}

// unspelled returns the bytes that a text spells in hexadecimal, or with escapes as a Parquet file's binary is read.
// For any other item it returns the item's own bytes, which must not be changed.
func unspelled(it core.Item) (_ []byte, wasSpelled bool) {
	text := it.Text()
	if it.Kind() != core.KindText {
		return bytesOf(it), false
	}
	if strings.HasPrefix(text, wire.Magic+`\x`) { // a version is a control character
		return unescaped(text), true
	}
	for _, form := range hexForms {
		digits, opens := strings.CutPrefix(text, form.opening)
		digits, closes := strings.CutSuffix(digits, form.closing)
		if !opens || !closes {
			continue
		}
		if blob, err := hex.DecodeString(digits); err == nil {
			return blob, true
		}
	}
	return bytesOf(it), false
}

// unescaped leaves a bad escape as it is, for the checksum to find.
func unescaped(text string) []byte {
	blob := make([]byte, 0, len(text))
	for {
		before, after, hasEscape := strings.Cut(text, `\x`)
		blob = append(blob, before...)
		if !hasEscape || len(after) < 2 {
			return blob
		}
		var err error
		blob, err = hex.AppendDecode(blob, []byte(after[:2]))
		if err != nil {
			return append(blob, after...)
		}
		text = after[2:]
	}
}
