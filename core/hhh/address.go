package hhh

import (
	"encoding/binary"
	"math"
	"math/big"
	"math/bits"
	"net/netip"
	"strconv"
	"strings"

	"github.com/freqsql/freqsql/core"
)

const ipv4Bits, ipv6Bits = 32, 128

// parseAddress reads every form of an address. An IPv4-mapped one is IPv4.
func parseAddress(it core.Item) (netip.Addr, bool) {
	text := it.Text()
	switch it.Kind() {
	case core.KindInt:
		return addressOfInt(it.Int())
	case core.KindReal:
		if f := it.Real(); f == math.Trunc(f) && f >= 0 && f <= math.MaxUint32 {
			return addressOfInt(int64(f))
		}
		return netip.Addr{}, false
	case core.KindBlob:
		address, ok := netip.AddrFromSlice([]byte(text))
		return address.Unmap(), ok
	}
	// A column with one integer too long for 64 bits has them all as decimals or text.
	const fewestDigits, mostDigits = 8, 39 // of 1.0.0.0, and of the last IPv6 address
	if len(text) >= fewestDigits && len(text) <= mostDigits && strings.Trim(text, "0123456789") == "" {
		n, _ := new(big.Int).SetString(text, 10)
		if n.IsInt64() {
			return addressOfInt(n.Int64())
		}
		if n.BitLen() > ipv6Bits {
			return netip.Addr{}, false
		}
		return netip.AddrFrom16([16]byte(n.FillBytes(make([]byte, 16)))).Unmap(), true
	}
	text, length, hasLength := strings.Cut(strings.TrimSpace(text), "/")
	if !hasLength {
		text = withoutPort(text)
	}
	address, err := netip.ParseAddr(text)
	return address.WithZone("").Unmap(), err == nil && (!hasLength || length == strconv.Itoa(address.BitLen()))
}

// withoutPort returns the host of 192.0.2.1:5123, [2001:db8::1]:443 or [2001:db8::1], and any other text as it is.
// Without brackets, the last group of an IPv6 address cannot be told from a port.
func withoutPort(text string) string {
	host := text
	colon := strings.LastIndexByte(text, ':')
	hasPort := colon > 0 && (text[colon-1] == ']' || strings.IndexByte(text, ':') == colon)
	if hasPort {
		if _, err := strconv.ParseUint(text[colon+1:], 10, 16); err != nil {
			return text
		}
		host = text[:colon]
	}
	if strings.HasPrefix(host, "[") && strings.HasSuffix(host, "]") {
		return host[1 : len(host)-1]
	}
	return host
}

// addressOfInt refuses the rest of ::/64, where a number is far more likely a mistake than a host.
func addressOfInt(n int64) (netip.Addr, bool) {
	const mapped = 0xffff
	var packed [4]byte
	binary.BigEndian.PutUint32(packed[:], uint32(n))
	return netip.AddrFrom4(packed), n>>32 == 0 || n>>32 == mapped
}

// quickIPv4 reads the common forms of a row without copying it. Where it fails, parseAddress decides.
func quickIPv4(c *core.Column, row int) (address uint32, ok bool) {
	word := c.Words[row]
	if c.Kinds[row] == core.KindInt {
		return uint32(word), word>>32 == 0
	}
	offset, length := int(word>>32), uint(uint32(word))
	if c.Kinds[row] != core.KindText || length-7 > 8 {
		return 0, false
	}
	if offset+len(dottedWindow{}) <= len(c.Bytes) {
		return parseDotted((*dottedWindow)(c.Bytes[offset:]), length)
	}
	var window dottedWindow
	copy(window[:], c.BytesAt(row))
	return parseDotted(&window, length)
}

// A dottedWindow starts with an address, and has room to read four bytes at any place in it.
type dottedWindow [20]byte

// parseDotted does not branch on the digits, because the CPU cannot predict how many there are.
func parseDotted(text *dottedWindow, length uint) (address uint32, ok bool) {
	ends := (dotsIn(text[:8])|dotsIn(text[8:16])<<8)&(1<<length-1) | 1<<length
	if bits.OnesCount32(ends) != 4 {
		return 0, false
	}
	var start, faults uint32
	for range 4 {
		end := uint32(bits.TrailingZeros32(ends))
		count := end - start
		digits := (binary.LittleEndian.Uint32(text[start&15:]) ^ 0x30303030) << ((32 - 8*count) & 31)
		octet := digits>>8&0xff*100 + digits>>16&0xff*10 + digits>>24
		const leastOfCount = 100<<24 | 10<<16 // a leading zero may mean octal
		least := uint32(leastOfCount) >> (8 * count & 31) & 0xff
		faults |= (digits|(digits+0x06060606))&0xf0f0f0f0 | (octet|(octet-least))&^0xff | ((count-1)|(3-count))&^3
		address = address<<8 | octet
		start = end + 1
		ends &= ends - 1
	}
	return address, faults == 0
}

// dotsIn returns a bit for each of eight bytes that is a dot.
func dotsIn(text []byte) uint32 {
	const low7, gather = 0x7f7f7f7f7f7f7f7f, 0x0102040810204080
	x := binary.LittleEndian.Uint64(text) ^ 0x2e2e2e2e2e2e2e2e
	zeros := ^((x&low7 + low7) | x | low7)
	return uint32((zeros >> 7) * gather >> 56)
}
