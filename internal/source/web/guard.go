package web

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"syscall"
)

var (
	// reserved are the ranges outside the public Internet for which netip has no test.
	reserved = []netip.Prefix{
		netip.MustParsePrefix("0.0.0.0/8"),
		netip.MustParsePrefix("100.64.0.0/10"),
		netip.MustParsePrefix("192.0.0.0/24"),
		netip.MustParsePrefix("198.18.0.0/15"),
		netip.MustParsePrefix("240.0.0.0/4"),
		netip.MustParsePrefix("::/96"),
		netip.MustParsePrefix("64:ff9b:1::/48"),
		netip.MustParsePrefix("fec0::/10"),
	}
	nat64     = netip.MustParsePrefix("64:ff9b::/96")
	sixToFour = netip.MustParsePrefix("2002::/16")
)

// isPrivate reports whether an address is loopback, private, link-local or otherwise not public.
func isPrivate(a netip.Addr) bool {
	a = a.WithZone("").Unmap()
	switch b := a.As16(); {
	case nat64.Contains(a):
		a = netip.AddrFrom4([4]byte(b[12:]))
	case sixToFour.Contains(a):
		a = netip.AddrFrom4([4]byte(b[2:6]))
	}
	return !a.IsGlobalUnicast() || a.IsPrivate() ||
		slices.ContainsFunc(reserved, func(p netip.Prefix) bool { return p.Contains(a) })
}

// isPrivateName is the check for a host that a proxy will resolve: only what the name itself gives away.
func isPrivateName(host string) bool {
	host = strings.TrimSuffix(strings.ToLower(host), ".")
	if host == "localhost" || strings.HasSuffix(host, ".localhost") {
		return true
	}
	if a, err := netip.ParseAddr(host); err == nil {
		return isPrivate(a)
	}
	a, ok := parseLooseIPv4(host)
	return ok && isPrivate(a)
}

// parseLooseIPv4 reads the forms that C resolvers accept too, such as 127.1, 0x7f.0.0.1 and 2130706433.
func parseLooseIPv4(host string) (netip.Addr, bool) {
	var sum uint32
	parts := strings.Split(host, ".")
	if len(parts) > 4 {
		return netip.Addr{}, false
	}
	for i, part := range parts {
		bits, shift := 8, 24-8*i
		if i == len(parts)-1 {
			bits, shift = 32-8*i, 0
		}
		n, err := strconv.ParseUint(part, 0, bits)
		if err != nil {
			return netip.Addr{}, false
		}
		sum |= uint32(n) << shift
	}
	var b [4]byte
	binary.BigEndian.PutUint32(b[:], sum)
	return netip.AddrFrom4(b), true
}

// refusePrivate is a dialer's Control. It sees the address after the name is resolved, so a name
// cannot give one answer to the check and another to the connection.
func refusePrivate(_, address string, _ syscall.RawConn) error {
	if a, err := netip.ParseAddrPort(address); err != nil || isPrivate(a.Addr()) {
		return privateAddress(address)
	}
	return nil
}

func privateAddress(address string) *Failure {
	return &Failure{Skipped: true, Cause: CausePrivate,
		Err: fmt.Errorf("%s is not a public address; --allow-private lets links lead there", address)}
}
