package tempurl

import (
	"encoding/binary"
	"errors"
	"math/bits"
	"net/http"
	"net/netip"
	"strconv"
	"strings"

	"github.com/objstore/objstore/auth"
)

// errIPRange does not quote the range: in a mangled link, it may run on into the signature.
var errIPRange = errors.New("the IP range must be an address, or a CIDR block with no host bits set, such as 192.0.2.0/24")

// checkClient goes by the connection's address. As in Swift, no header can stand in for it.
func checkClient(r *http.Request, ipRange string) error {
	if ipRange == "" {
		return nil
	}
	allowed, err := parseIPRange(ipRange)
	if err != nil {
		return auth.Refuse(auth.Malformed, "%v", err)
	}
	peer, _ := netip.ParseAddrPort(r.RemoteAddr) // No range contains the zero address.
	if client := peer.Addr().Unmap().WithZone(""); !allowed.Contains(client) {
		return auth.Refuse(auth.OutsideIPRange, "client %s is outside the link's IP range %s", client, allowed)
	}
	return nil
}

func parseIPRange(text string) (netip.Prefix, error) {
	address, mask, hasMask := strings.Cut(text, "/")
	addr, _ := netip.ParseAddr(address) // The zero address makes an invalid block.
	length := addr.BitLen()
	if hasMask {
		length = maskLength(mask, addr)
	}
	block := netip.PrefixFrom(addr, length)
	if !block.IsValid() || block != block.Masked() {
		return block, errIPRange
	}
	return block, nil
}

// maskLength reads "24" and, for IPv4, "255.255.255.0" and "0.0.0.255", as
// Python's ipaddress does. It returns -1 for anything else.
func maskLength(mask string, addr netip.Addr) int {
	if n, err := strconv.ParseUint(mask, 10, 8); err == nil {
		return int(n)
	}
	if dotted, _ := netip.ParseAddr(mask); dotted.Is4() && addr.Is4() {
		m := binary.BigEndian.Uint32(dotted.AsSlice())
		for _, netmask := range []uint32{m, ^m} {
			if ones := bits.OnesCount32(netmask); ones+bits.TrailingZeros32(netmask) == 32 {
				return ones
			}
		}
	}
	return -1
}
