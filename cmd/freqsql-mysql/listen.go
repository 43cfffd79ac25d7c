package main

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
)

// A network resolves names and binds ports. Tests replace it, so that they bind nothing public.
type network struct {
	lookup func(ctx context.Context, network, host string) ([]netip.Addr, error)
	listen func(network, address string) (net.Listener, error)
}

// open listens on HOST:PORT, which must be loopback unless there is a password.
func (n network) open(ctx context.Context, address string, hasPassword bool) (net.Listener, error) {
	host, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		return nil, fmt.Errorf("--listen is %q; want HOST:PORT with a port from 0 to 65535, such as 127.0.0.1:3306",
			address)
	}
	ips, err := n.resolve(ctx, host)
	if err != nil {
		return nil, fmt.Errorf("--listen %q: %w", address, err)
	}
	if !hasPassword && slices.ContainsFunc(ips, func(ip netip.Addr) bool { return !ip.IsLoopback() }) {
		return nil, fmt.Errorf(
			"--listen %q is not loopback, so it needs a password; set %s or --password-file, or listen on 127.0.0.1:%s",
			address, passwordVariable, port)
	}
	// The address that was checked is bound, not the name, which could resolve differently again.
	ip, family := ips[0], "tcp"
	if i := slices.IndexFunc(ips, netip.Addr.Is4); i >= 0 {
		ip, family = ips[i], "tcp4"
	}
	if host != "" {
		host = ip.String()
	}
	listener, err := n.listen(family, net.JoinHostPort(host, port))
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with --listen", err)
	}
	return listener, nil
}

// resolve returns at least one address. An empty host stands for all of the machine's.
func (n network) resolve(ctx context.Context, host string) ([]netip.Addr, error) {
	if host == "" {
		return []netip.Addr{netip.IPv6Unspecified()}, nil
	}
	if ip, err := netip.ParseAddr(host); err == nil {
		return []netip.Addr{ip.Unmap()}, nil
	}
	ips, err := n.lookup(ctx, "ip", host)
	if err != nil {
		return nil, err
	}
	if len(ips) == 0 {
		return nil, fmt.Errorf("%q has no address", host)
	}
	for i, ip := range ips {
		ips[i] = ip.Unmap()
	}
	return ips, nil
}
