package transport

import (
	"crypto/x509"
	"os"
	"testing"
)

func TestSelfSignedKeepsACertificateWhileItFits(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	load := func(hosts ...string) *x509.Certificate {
		cert, file, err := SelfSigned(dir, hosts)
		if err != nil {
			t.Fatal(err)
		}
		trusted, _ := os.ReadFile(file)
		roots := x509.NewCertPool()
		roots.AppendCertsFromPEM(trusted)
		for _, host := range hosts {
			if _, err := cert.Leaf.Verify(x509.VerifyOptions{Roots: roots, DNSName: host}); err != nil {
				t.Errorf("a client that trusts %s: %v", file, err)
			}
		}
		return cert.Leaf
	}
	first := load("localhost", "::1")
	if !load("localhost").Equal(first) || load("localhost", "store.example").Equal(first) || first.IsCA {
		t.Error("want a certificate that is no authority, and is replaced only for a new host")
	}
}
