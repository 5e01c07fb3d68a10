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

func TestANewMachineNameKeepsTheCertificate(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	first, _, err := SelfSigned(dir, []string{"localhost"}, "3f9c2a")
	if err != nil {
		t.Fatal(err)
	}
	if err := first.Leaf.VerifyHostname("3f9c2a"); err != nil {
		t.Error(err)
	}
	if second, _, err := SelfSigned(dir, []string{"localhost"}, "b71e04"); err != nil || !second.Leaf.Equal(first.Leaf) {
		t.Errorf("the certificate was replaced (error: %v)", err)
	}
}

func TestWhatCanBeCertifiedIsKept(t *testing.T) {
	t.Parallel()
	for host, want := range map[string]bool{
		"::1": true, "My_Host.local": true, "store.example.": true, "xn--bro-hoa": true, "a..b": true,
		"büro": false, "my mac": false, "(none)": false, "\xff": false, "": false,
	} {
		if CanCertify(host) != want {
			t.Errorf("CanCertify(%q) is %t", host, !want)
		}
		if !want {
			continue
		}
		dir := t.TempDir()
		first, _, err := SelfSigned(dir, []string{host})
		if second, _, again := SelfSigned(dir, []string{host}); err != nil || again != nil || !second.Leaf.Equal(first.Leaf) {
			t.Errorf("the certificate for %q was not kept: %v, %v", host, err, again)
		}
	}
}
