package render

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Escape makes text safe to show on one line of a terminal. Control characters, invisible
// formatting such as direction overrides, every space but the plain one, and bytes that are not
// UTF-8 become escapes as in Go.
func Escape(text string) string {
	if isPrintableASCII(text) {
		return text
	}
	var escaped strings.Builder
	var previous rune
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&escaped, `\x%02x`, text[0])
		case needsEscape(previous, r, text[size:]):
			escaped.WriteString(escapedRune(r))
		default:
			escaped.WriteRune(r)
		}
		previous, text = r, text[size:]
	}
	return escaped.String()
}

func escapedRune(r rune) string { return strings.Trim(strconv.QuoteRuneToASCII(r), "'") }

func needsEscape(previous, r rune, rest string) bool {
	const nonJoiner, joiner, blankBraille, keycap = '\u200c', '\u200d', '\u2800', "\u20e3"
	// Joiners and variation selectors are part of the spelling of emoji and of Persian and Indic
	// words. After ASCII they change nothing that one can see, except on the way to a keycap emoji.
	if r == nonJoiner || r == joiner || unicode.Is(unicode.Variation_Selector, r) {
		return previous < utf8.RuneSelf && !strings.HasPrefix(rest, keycap)
	}
	return r == blankBraille ||
		r != ' ' && unicode.In(r, unicode.Cc, unicode.Cf, unicode.Z, unicode.Other_Default_Ignorable_Code_Point)
}

func isPrintableASCII(text string) bool {
	for i := range len(text) {
		if text[i] < ' ' || text[i] > '~' {
			return false
		}
	}
	return true
}
