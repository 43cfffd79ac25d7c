package hhh

import (
	"cmp"
	"net/netip"
	"strings"

	"github.com/freqsql/freqsql/core"
	"github.com/freqsql/freqsql/internal/fault"
)

// A level is the bits of an IPv4 prefix, ipv6Root plus those of an IPv6 one, or
// the separators in the prefix of a path or domain.
type level uint16

const (
	wholeText level = 255 // a path or domain itself
	ipv6Root  level = 256
)

// A part is one column of a prefix. Its bytes are an address with the bits past
// its level cleared, or text with the separator that ends it.
type part struct {
	level level
	bytes string
}

// A dimension is how one column nests.
type dimension struct {
	hierarchy Hierarchy
	step      int
	separator string
}

func dimensionOf(h Hierarchy, c Config) dimension {
	switch h {
	case Path:
		return dimension{hierarchy: h, separator: cmp.Or(c.Separator, "/")}
	case Domain:
		return dimension{hierarchy: h, separator: cmp.Or(c.Separator, ".")}
	}
	return dimension{hierarchy: h, step: c.Step}
}

// A reach is the levels that a value has: the family of an address, or the depth of text.
type reach uint16

func (d dimension) reachOf(bytes string) reach {
	if d.hierarchy == IP {
		return reach(8 * len(bytes))
	}
	_, depth := d.cut(bytes, MaxDepth+1)
	return reach(depth)
}

// bitLevels returns the root of a family, and its step.
func (d dimension) bitLevels(family reach) (root level, step int) {
	if family == ipv4Bits {
		return 0, cmp.Or(d.step, 8)
	}
	return ipv6Root, cmp.Or(d.step, 16)
}

func (d dimension) levelCount(r reach) int {
	if d.hierarchy != IP {
		return int(r) + 2
	}
	_, step := d.bitLevels(r)
	return (int(r)+step-1)/step + 1
}

// levelAt numbers the levels from the root down.
func (d dimension) levelAt(r reach, i int) level {
	switch {
	case d.hierarchy == IP:
		root, step := d.bitLevels(r)
		return root + level(min(i*step, int(r)))
	case i > int(r):
		return wholeText
	}
	return level(i)
}

// cut returns text as far as its separator number depth, or its last one, and
// that number. The one that opens a path or closes a domain does not count.
func (d dimension) cut(text string, depth int) (prefix string, found int) {
	if d.hierarchy == Path {
		for rest := strings.TrimPrefix(text, d.separator); found < depth; found++ {
			at := strings.Index(rest, d.separator)
			if at < 0 {
				break
			}
			rest = rest[at+len(d.separator):]
			prefix = text[:len(text)-len(rest)]
		}
		return prefix, found
	}
	for rest := strings.TrimSuffix(text, d.separator); found < depth; found++ {
		at := strings.LastIndex(rest, d.separator)
		if at < 0 {
			break
		}
		rest, prefix = rest[:at], text[at:]
	}
	return prefix, found
}

// appendAt appends the bytes of a value's prefix at one of its levels.
func (d dimension) appendAt(dst []byte, bytes string, at level) []byte {
	if d.hierarchy != IP {
		if at != wholeText {
			bytes, _ = d.cut(bytes, int(at))
		}
		return appendField(dst, bytes)
	}
	dst = appendField(dst, bytes)
	address, kept := dst[len(dst)-len(bytes):], int(at%ipv6Root)
	if kept < 8*len(address) {
		address[kept/8] &^= 0xff >> (kept % 8)
		clear(address[kept/8+1:])
	}
	return dst
}

func (d dimension) partAt(bytes string, at level) part {
	field, _, _ := cutField(string(d.appendAt(nil, bytes, at)))
	return part{at, field}
}

// depthOf returns the number of levels above a part, or false if no value has that part.
func (d dimension) depthOf(p part) (int, bool) {
	r := d.reachOf(p.bytes)
	isBadAddress := d.hierarchy == IP && len(p.bytes) != 4 && len(p.bytes) != 16
	isTooDeep := d.hierarchy != IP && r > MaxDepth
	if isBadAddress || isTooDeep {
		return 0, false
	}
	for i := range d.levelCount(r) {
		if d.levelAt(r, i) == p.level {
			return i, d.partAt(p.bytes, p.level) == p
		}
	}
	return 0, false
}

// leafOf returns the part that a value which is not NULL counts as.
func (d dimension) leafOf(it core.Item) (part, error) {
	if d.hierarchy == IP {
		address, ok := parseAddress(it)
		if !ok {
			return part{}, fault.New(core.ErrInvalid,
				"%s is not an IP address; want one such as '10.1.2.3' or '2001:db8::1', "+
					"or set hierarchy=path, hierarchy=domain or invalid=skip in the options", it.Quoted())
		}
		return addressPart(address, address.BitLen()), nil
	}
	text := it.Text()
	if it.Kind() < core.KindDecimal {
		text = it.String()
	}
	if d.reachOf(text) > MaxDepth {
		return part{}, fault.New(core.ErrLimit,
			"%s is over the limit of %d levels; shorten it, or set invalid=skip in the options", it.Quoted(), MaxDepth)
	}
	return part{wholeText, text}, nil
}

func addressPart(address netip.Addr, bits int) part {
	if address.Is4() {
		return part{level(bits), string(address.AsSlice())}
	}
	return part{ipv6Root + level(bits), string(address.AsSlice())}
}

// show returns a part as answers write it.
func (d dimension) show(p part) string {
	switch {
	case d.hierarchy == IP:
		address, _ := netip.AddrFromSlice([]byte(p.bytes))
		return netip.PrefixFrom(address, int(p.level%ipv6Root)).String()
	case p.level == wholeText:
		return p.bytes
	case d.hierarchy == Path:
		return p.bytes + "*"
	}
	return "*" + p.bytes
}

// read is the inverse of show, and also takes any value that could be counted.
func (d dimension) read(it core.Item) (part, error) {
	if d.hierarchy == IP {
		prefix, err := netip.ParsePrefix(it.Text())
		if err != nil || prefix.IsSingleIP() {
			return d.leafOf(it)
		}
		p := addressPart(prefix.Masked().Addr(), prefix.Bits())
		if _, ok := d.depthOf(p); !ok {
			_, step := d.bitLevels(d.reachOf(p.bytes))
			return p, fault.New(core.ErrInvalid,
				"%s is at no level of the summary; want a length that is a multiple of its step, %d", it.Quoted(), step)
		}
		return p, nil
	}
	text, isPrefix := strings.CutSuffix(it.Text(), "*")
	if d.hierarchy == Domain {
		text, isPrefix = strings.CutPrefix(it.Text(), "*")
	}
	if isPrefix && text == d.separator {
		return part{}, fault.New(core.ErrInvalid, "%s is at no level of the summary; the root is '*'", it.Quoted())
	}
	p := part{level(d.reachOf(text)), text}
	if _, ok := d.depthOf(p); ok && isPrefix {
		return p, nil
	}
	return d.leafOf(it)
}
