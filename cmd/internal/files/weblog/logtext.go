package weblog

import (
	"bytes"
	"net/netip"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/freqsql/freqsql/cmd/internal/files/infer"
	"github.com/freqsql/freqsql/cmd/internal/files/input"
)

const logTimeLayout = "02/Jan/2006:15:04:05 -0700"

// A logClock rewrites the times of an access log as ISO 8601. It remembers the last, which the next line often shares.
type logClock struct{ written, iso []byte }

// read returns text that is good until the next call.
func (c *logClock) read(written string) (iso string, ok bool) {
	if written == string(c.written) {
		return input.AsString(c.iso), len(c.iso) > 0
	}
	c.written, c.iso = append(c.written[:0], written...), c.iso[:0]
	if t, err := time.Parse(logTimeLayout, written); err == nil {
		c.iso = t.AppendFormat(c.iso, "2006-01-02 15:04:05-07:00")
	} else if infer.IsISODate(written) {
		c.iso = append(c.iso, written...)
	}
	return input.AsString(c.iso), len(c.iso) > 0
}

func isAddress(text string) bool {
	_, err := netip.ParseAddr(text)
	return err == nil
}

// clientBytes marks what addresses and host names are made of.
var clientBytes = func() (marks [256]bool) {
	for _, c := range "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-_:%" {
		marks[c] = true
	}
	return marks
}()

// looksLikeClient takes an address, perhaps with a port, a host name, a dash, and nginx's "unix:".
func looksLikeClient(text string) bool {
	for i := range len(text) {
		if !clientBytes[text[i]] {
			_, err := netip.ParseAddrPort(text)
			return err == nil
		}
	}
	return text != ""
}

func withoutLeadingZeros(digits string) string {
	for len(digits) > 1 && digits[0] == '0' {
		digits = digits[1:]
	}
	return digits
}

// An unescaper undoes the backslash escapes of Apache, nginx and Zeek.
type unescaper struct{ buffer []byte }

// unescape returns text that is good until the next call. Escapes that stand for a NUL, or for bytes
// that are not UTF-8, leave the whole value as it is written.
func (u *unescaper) unescape(written string) string {
	const letters, meanings = `"\bnrtv`, "\"\\\b\n\r\t\v"
	if strings.IndexByte(written, '\\') < 0 {
		return written
	}
	text := u.buffer[:0]
	for at := 0; at < len(written); at++ {
		c, rest := written[at], written[at+1:]
		if c == '\\' && rest != "" {
			if letter := strings.IndexByte(letters, rest[0]); letter >= 0 {
				c = meanings[letter]
				at++
			} else if code, ok := hexEscape(rest); ok {
				c = code
				at += len("x00")
			}
		}
		text = append(text, c)
	}
	u.buffer = text
	if !utf8.Valid(text) || bytes.IndexByte(text, 0) >= 0 {
		return written
	}
	return input.AsString(text)
}

// hexEscape reads what follows the backslash in \x22.
func hexEscape(text string) (byte, bool) {
	if len(text) < len("x00") || text[0] != 'x' {
		return 0, false
	}
	code, err := strconv.ParseUint(text[1:3], 16, 8)
	return byte(code), err == nil
}
