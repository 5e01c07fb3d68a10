package main

import (
	"crypto/tls"
	"fmt"
	"net"
	"net/url"
	"os"
	"strings"

	"github.com/objstore/objstore/internal/store/tempfolder"
	"github.com/objstore/objstore/internal/transport"
)

func (r *running) selfSigned(f *serverFlags, address *net.TCPAddr) (cert tls.Certificate, err error) {
	hosts := []string{"localhost", "127.0.0.1", "::1"}
	if !address.IP.IsUnspecified() {
		hosts = append(hosts, address.IP.String())
	}
	if public, err := url.Parse(strings.TrimSpace(f.PublicURL)); err == nil && public.Hostname() != "" {
		if name := public.Hostname(); transport.CanCertify(name) {
			hosts = append(hosts, name)
		} else {
			r.log.Warn("the certificate cannot name this host; spell it in --public-url as DNS does, with xn--", "host", name)
		}
	}
	var machine []string // Each new container has a new name, and its clients must go on trusting the certificate.
	if name, err := os.Hostname(); err == nil && transport.CanCertify(name) {
		machine = append(machine, name)
	}
	dir := f.Data
	if f.Ephemeral {
		if r.temp, err = tempfolder.New(os.TempDir()); err != nil {
			return cert, err
		}
		dir = r.temp.Path
	}
	if cert, r.caFile, err = transport.SelfSigned(dir, hosts, machine...); err != nil {
		return cert, fmt.Errorf("making a self-signed certificate: %w", err)
	}
	return cert, nil
}
