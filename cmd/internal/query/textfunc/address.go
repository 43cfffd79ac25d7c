package textfunc

import (
	"fmt"
	"net/netip"
	"strings"

	"github.com/freqsql/freqsql/core"
)

// isInPrefix is ip_in. Text that is no address, such as a host name, is in no prefix.
func isInPrefix(address, prefixText string) (bool, error) {
	prefix, err := netip.ParsePrefix(prefixText)
	if only, notAddress := netip.ParseAddr(prefixText); err != nil && notAddress == nil {
		prefix, err = only.Prefix(only.BitLen())
	}
	if err != nil {
		return false, fmt.Errorf("the prefix is %s; want one such as 192.0.2.0/24 or 2001:db8::/32",
			core.Text(prefixText).Quoted())
	}
	address = strings.TrimSpace(address)
	parsed, err := netip.ParseAddr(address)
	if err != nil {
		endpoint, _ := netip.ParseAddrPort(address) // no prefix contains the zero value
		parsed = endpoint.Addr()
	}
	parsed = parsed.WithZone("")
	return prefix.Contains(parsed) || prefix.Contains(parsed.Unmap()), nil
}
