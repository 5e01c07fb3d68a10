package integration

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// curlUntrusted is curl's exit code for a certificate that it does not trust.
const curlUntrusted = 60

func TestClientsTrustTheSelfSignedCertificateAsTheServerSays(t *testing.T) {
	t.Parallel()
	flags := []string{"--data", t.TempDir(), "--tls", "--container", "c"}
	p := serve(t, flags...)
	certificate, err := os.ReadFile(p.variable("OS_CACERT"))
	if err != nil {
		t.Fatal(err)
	}
	p.stop()
	expectParts(t, p.log(), "OS_CACERT for swift", "--cacert for curl", "--ca-cert for rclone", p.variable("OS_CACERT"))

	// A copy made before a restart is still good after it.
	trusted := filepath.Join(fileTree{"ca.pem": string(certificate)}.write(t), "ca.pem")
	p = serve(t, flags...)
	expectSame(t, "curl's exit code without the file", runToEnd(t, command(t, "curl", p.url+"/healthcheck")).code, curlUntrusted)
	for _, url := range []string{p.url, strings.Replace(p.url, "127.0.0.1", "localhost", 1)} {
		expectSame(t, "the answer from "+url, curlOK(t, "--cacert", trusted, url+"/healthcheck"), "OK")
	}
	p.swift(fileTree{"o": "text"}.write(t), "upload", "c", "o")
	expectSame(t, "the download", output(t, p.rclone("--ca-cert", trusted, "cat", "store:c/o")), "text")
}

func TestServeUsesAGivenCertificate(t *testing.T) {
	t.Parallel()
	newPair := func() (cert, key string) {
		cmd := command(t, "openssl", strings.Fields("req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 "+
			"-subj /CN=mine -addext subjectAltName=IP:127.0.0.1 -out cert.pem -keyout key.pem")...)
		output(t, cmd)
		return filepath.Join(cmd.Dir, "cert.pem"), filepath.Join(cmd.Dir, "key.pem")
	}
	cert, key := newPair()
	p := serve(t, "--ephemeral", "--tls-cert", cert, "--tls-key", key)
	login := curlOK(t, "--cacert", cert, "--include", p.variable("ST_AUTH"), "-H", "X-Auth-User: test:tester", "-H", "X-Auth-Key: testing")
	expectParts(t, login, "X-Storage-Url: https://127.0.0.1:")

	_, otherKey := newPair()
	cmd := command(t, binary, "--listen", "0", "--tls-cert", cert, "--tls-key", otherKey)
	runToEnd(t, cmd).expectComplaint(t, 1, "--tls-cert and --tls-key must be a matching pair")
	expectEmptyFolder(t, cmd.Dir)
}

func TestAHostThatIsNotASCIIDoesNotStopTheStart(t *testing.T) {
	t.Parallel()
	p := serve(t, "--ephemeral", "--tls", "--public-url", "https://büro.example")
	p.stop()
	expectParts(t, p.log(), "the certificate cannot name this host", "xn--")
}

func TestTheNextStartSweepsAKilledServersCertificate(t *testing.T) {
	t.Parallel()
	p := serve(t, "--ephemeral", "--tls")
	temp := filepath.Dir(filepath.Dir(p.variable("OS_CACERT")))
	p.kill()
	next := command(t, binary, "exec", "--", "true")
	next.Env = append(next.Env, "TMPDIR="+temp)
	output(t, next)
	expectEmptyFolder(t, temp)
}
