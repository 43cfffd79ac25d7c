package input

import (
	"cmp"
	"encoding/binary"
	"strings"
	"unsafe"
)

// ByteOrderMark may start a file, or each part of a concatenated one.
const ByteOrderMark = "\ufeff"

// AsString views bytes as a string, which is good only until they are overwritten.
func AsString(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// Around returns the part of a line that a message shows for a fault at an offset.
func Around(line string, at int) string { return line[max(0, at-20):min(len(line), at+20)] }

// IsBlank reports whether text is only space.
func IsBlank(s string) bool { return TrimSpace(s) == "" }

// TrimSpace is strings.TrimSpace with a quick way out that can be inlined.
func TrimSpace(s string) string {
	if s != "" && s[0]-'!' < 94 && s[len(s)-1]-'!' < 94 {
		return s
	}
	return strings.TrimSpace(s)
}

// IsDigits reports whether text is one or more ASCII digits.
func IsDigits(s string) bool {
	for i := range len(s) {
		if s[i] < '0' || s[i] > '9' {
			return false
		}
	}
	return s != ""
}

// FoldCase maps names that SQL takes for one identifier to one string. Only ASCII letters fold.
func FoldCase(name string) string {
	folded := []byte(name)
	for i, c := range folded {
		if 'A' <= c && c <= 'Z' {
			folded[i] = c - 'A' + 'a'
		}
	}
	return string(folded)
}

// ShellWord quotes text so that a flag in a message can be pasted into a shell.
func ShellWord(text string) string {
	const safe = "abcdefghijklmnopqrstuvwxyz0123456789_-./"
	if strings.Trim(FoldCase(text), safe) == "" {
		return cmp.Or(text, "''")
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// IsASCII reports whether no byte is over 127.
func IsASCII(text string) bool {
	var bits uint64
	for ; len(text) >= 8; text = text[8:] {
		bits |= binary.LittleEndian.Uint64([]byte(text[:8]))
	}
	for i := range len(text) {
		bits |= uint64(text[i])
	}
	return bits&0x8080808080808080 == 0
}
