package transport

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"net"
	"os"
	"path/filepath"
	"slices"
	"time"
)

const (
	life  = 825 * 24 * time.Hour // the most that macOS accepts
	spare = 30 * 24 * time.Hour  // A certificate with less left is replaced.
)

// SelfSigned returns the certificate in dir and the file by which clients can trust
// it. It makes a new one only if there is none that is good for all of hosts,
// so a client's trust lasts across restarts. A new one is also good for extra,
// which are names that may change without cause to replace it.
func SelfSigned(dir string, hosts []string, extra ...string) (cert tls.Certificate, certFile string, err error) {
	if dir, err = filepath.Abs(dir); err != nil {
		return cert, "", err
	}
	certFile, keyFile := filepath.Join(dir, "tls-cert.pem"), filepath.Join(dir, "tls-key.pem")
	if cert, err = tls.LoadX509KeyPair(certFile, keyFile); err == nil && covers(cert.Leaf, hosts) {
		return cert, certFile, nil
	}
	certPEM, keyPEM, err := generate(slices.Concat(hosts, extra))
	if err != nil {
		return cert, "", err
	}
	if err := errors.Join(os.WriteFile(keyFile, keyPEM, 0o600), os.WriteFile(certFile, certPEM, 0o644)); err != nil {
		return cert, "", err
	}
	cert, err = tls.X509KeyPair(certPEM, keyPEM)
	return cert, certFile, err
}

// CanCertify reports whether a certificate can name host. It holds only addresses and ASCII names.
func CanCertify(host string) bool { return net.ParseIP(host) != nil || madeOf([]byte(host), "-._") }

func covers(cert *x509.Certificate, hosts []string) bool {
	return time.Until(cert.NotAfter) > spare &&
		!slices.ContainsFunc(hosts, func(host string) bool { return cert.VerifyHostname(host) != nil })
}

// generate makes a certificate that is no authority: whoever trusts it trusts these hosts and no others.
func generate(hosts []string) (certPEM, keyPEM []byte, err error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, nil, err
	}
	start := time.Now().Add(-time.Hour)
	template := &x509.Certificate{
		Subject:   pkix.Name{CommonName: "objstore"},
		NotBefore: start, NotAfter: start.Add(life),
		KeyUsage: x509.KeyUsageDigitalSignature, ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
		BasicConstraintsValid: true,
	}
	for _, host := range hosts {
		if ip := net.ParseIP(host); ip != nil {
			template.IPAddresses = append(template.IPAddresses, ip)
		} else {
			template.DNSNames = append(template.DNSNames, host)
		}
	}
	certDER, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return nil, nil, err
	}
	keyDER, err := x509.MarshalPKCS8PrivateKey(key)
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certDER}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER}), err
}
