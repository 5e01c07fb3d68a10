package server_test

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/objstore/objstore/internal/transport"
	"github.com/objstore/objstore/server"
)

// endpoint is a server on a port, plain or with TLS.
type endpoint struct {
	*server.Server
	t       *testing.T
	address string
	trust   *tls.Config // nil if it is plain
	token   string
	log     bytes.Buffer // to be read after Close
}

func listenOn(t *testing.T, dataDir string, secure bool) *endpoint {
	t.Helper()
	e := &endpoint{t: t}
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	if e.Server, err = server.New(server.Config{DataDir: dataDir, Containers: []string{"c"}, Logger: slog.New(slog.NewTextHandler(&e.log, nil))}); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { e.Close() })
	e.address = l.Addr().String()
	e.token = serveOne(e.Server, "http://localhost/auth/v1.0", http.Header{"X-Auth-User": {"test:tester"}, "X-Auth-Key": {"testing"}}).Header().Get("X-Auth-Token")
	if !secure {
		go func() { _ = e.Serve(l) }()
		return e
	}
	cert, _, err := transport.SelfSigned(t.TempDir(), []string{"localhost"})
	if err != nil {
		t.Fatal(err)
	}
	e.trust = &tls.Config{ServerName: "localhost", RootCAs: x509.NewCertPool()}
	e.trust.RootCAs.AddCert(cert.Leaf)
	go func() { _ = e.ServeTLS(l, cert) }()
	return e
}

func (e *endpoint) dial() *net.TCPConn {
	e.t.Helper()
	conn, err := net.Dial("tcp", e.address)
	if err != nil {
		e.t.Fatal(err)
	}
	e.t.Cleanup(func() { conn.Close() })
	return conn.(*net.TCPConn)
}

func (e *endpoint) talk(text string) transcript {
	e.t.Helper()
	var conn net.Conn = e.dial()
	if e.trust != nil {
		conn = tls.Client(conn, e.trust)
	}
	return converse(e.t, conn, strings.NewReplacer(" ~", " "+account, "$token", "X-Auth-Token: "+e.token).Replace(text))
}

// logged closes the server, and checks its log.
func (e *endpoint) logged(texts ...string) string {
	e.t.Helper()
	if err := e.Close(); err != nil {
		e.t.Fatal(err)
	}
	for _, text := range texts {
		if !strings.Contains(e.log.String(), text) {
			e.t.Errorf("the log lacks %q:\n%s", text, &e.log)
		}
	}
	return e.log.String()
}

func TestOddMetadataOutlastsARestartAndCrossesTLS(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for i, secure := range []bool{true, false, true} {
		e := listenOn(t, dir, secure)
		for target, prefix := range map[string]string{"~": "X-Account-Meta-", "~/c": "X-Container-Meta-", "~/c/100%": "X-Object-Meta-"} {
			sent, returned := oddMeta(prefix)
			if method := map[bool]string{true: "POST ", false: "PUT "}[target == "~"]; i == 0 {
				e.talk(lastRequest(method+target, append(sent, "$token")...)).starts("20")
			}
			e.talk(lastRequest("HEAD "+target, "$token")).shows(returned...)
		}
		if secure {
			e.talk(lastRequest("GET /auth/v1.0", "X-Auth-User: test:tester", "X-Auth-Key: testing", "é: 1")).shows("X-Storage-Url: https://localhost" + account)
		}
		e.logged()
	}
}

func TestRefusedHeadsAreLoggedWithTheirCauseAndNoSecret(t *testing.T) {
	t.Parallel()
	const secret = "5ec2e7"
	for _, secure := range []bool{false, true} {
		e := listenOn(t, t.TempDir(), secure)
		causes := []string{"path=" + account + "/c/o"}
		for _, c := range []struct{ head, status, cause string }{
			{"GET ~/c/o?temp_url_sig=" + secret + "&filename=a b HTTP/1.1\r\n", "400", "sent as %20"},
			{"GET ~/c/a b?temp_url_sig=" + secret + " HTTP/1.1\r\n", "400", "sent as %20"},
			{"GET ~/c/o?temp_url_sig=" + secret + " HTTP/2.0\r\n", "505", "and 1.0 only"},
			{"X-Auth-Key: " + secret + "\r\n", "400", "must be a method, a path"},
			{secret + "\r\n", "400", "check that body's Content-Length"},
			{"PUT ~/c/o HTTP/1.1\r\nContent-Length: " + secret + "\r\n\r\n", "400", "must be one number"},
			{"PUT ~/c/o HTTP/1.1\r\nX-Auth-Key: " + secret + "\rx\r\n\r\n", "400", "carriage return"},
			{"PUT ~/c/o HTTP/1.1\r\nTransfer-Encoding: " + secret + ", chunked\r\n\r\n", "501", "is a list"},
			{"PUT ~/c/o HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n" + secret + "z\r\n", "401", "not a hexadecimal number"},
			{"GET ~/c/o HTTP/1.1\r\nX-Auth-Key: " + strings.Repeat(secret, 2000) + "\r\n\r\n", "400", "max_header_size"},
			{"GET ~/c/o?temp_url_sig=" + strings.Repeat(secret, 2000) + " HTTP/1.1\r\n\r\n", "414", "max_request_line"},
			{"GET ~/c/o?temp_url_sig=" + strings.Repeat(secret, 180_000), "414", "line and headers come to more than"},
		} {
			e.talk(c.head).starts(c.status).holds("\r\nX-Trans-Id: tx", 1)
			causes = append(causes, c.cause)
		}
		if log := e.logged(causes...); strings.Contains(log, secret) {
			t.Errorf("the log holds a secret:\n%s", log)
		}
	}
}

func TestConnectionsThatBringNoRequestAreLogged(t *testing.T) {
	t.Parallel()
	plain, secure := listenOn(t, t.TempDir(), false), listenOn(t, t.TempDir(), true)
	if tls.Client(plain.dial(), secure.trust).Handshake() == nil {
		t.Error("a plain server shook hands")
	}
	cut := plain.dial()
	_, _ = io.WriteString(cut, "DELETE /v1/AUTH_test/c HTTP/1.1\r\nX-Auth-Token: "+plain.token+"\r\n")
	_ = cut.CloseWrite()
	if got, err := io.ReadAll(cut); len(got) > 0 || err != nil {
		t.Errorf("half a head got %q, %v", got, err)
	}
	plain.logged("began a TLS handshake", "stopped before the blank line")

	converse(t, secure.dial(), lastRequest("GET /info")).holds("400 Bad Request", 1).holds("use https://", 1)
	distrustful := secure.dial()
	if tls.Client(distrustful, &tls.Config{ServerName: "localhost", RootCAs: x509.NewCertPool()}).Handshake() == nil {
		t.Error("the certificate needed no trust")
	}
	_, _ = io.Copy(io.Discard, distrustful)
	secure.logged("use https://", "the TLS handshake failed")
}

func TestBehindAnotherHTTPServer(t *testing.T) {
	t.Parallel()
	e := listenOn(t, t.TempDir(), false)
	e.talk(lastRequest("PUT ~/c/o", "$token", "X-Object-Meta-Café: 1", "X-Object-Meta-A: 2")).starts("201")
	outer := httptest.NewServer(e.Server)
	defer outer.Close()
	e.address = outer.Listener.Addr().String()

	// A stand-in's target has no meaning here, and limits hold all the same.
	e.talk(lastRequest("GET *", "$token")).starts("404")
	e.talk(lastRequest("HEAD ~/c/o", "$token")).shows("X-Object-Meta-A: 2").holds("-Meta-", 1)
	e.talk(lastRequest("HEAD ~/c/o", "$token", "A: "+strings.Repeat("x", 8192))).starts("400")
	e.logged("max_header_size")
}
