package main

import (
	"cmp"
	"crypto/tls"
	"fmt"
	"net"
	"net/url"
	"os"
	"strings"

	"github.com/objstore/objstore/internal/transport"
)

func (r *running) selfSigned(f *serverFlags, address *net.TCPAddr) (cert tls.Certificate, err error) {
	hosts := []string{"localhost", "127.0.0.1", "::1"}
	if !address.IP.IsUnspecified() {
		hosts = append(hosts, address.IP.String())
	} else if name, err := os.Hostname(); err == nil {
		hosts = append(hosts, name)
	}
	if public, err := url.Parse(strings.TrimSpace(f.PublicURL)); err == nil && public.Hostname() != "" {
		hosts = append(hosts, public.Hostname())
	}
	if f.Ephemeral {
		if r.tempDir, err = os.MkdirTemp("", "objstore-tls-"); err != nil {
			return cert, err
		}
	}
	if cert, r.caFile, err = transport.SelfSigned(cmp.Or(r.tempDir, f.Data), hosts); err != nil {
		return cert, fmt.Errorf("making a self-signed certificate: %w", err)
	}
	return cert, nil
}
