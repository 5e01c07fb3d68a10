package server_test

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/server"
)

// logins are the ways to log in as test:tester, each as a request's first line, headers and body.
func logins() map[string][3]string {
	const tempauth, json = "X-Auth-User: test:tester\r\nX-Auth-Key: testing", "Content-Type: application/json"
	return map[string][3]string{
		"tempauth":    {"GET /auth/v1.0", tempauth},
		"by account":  {"GET /auth/v1/test/auth", "X-Storage-User: tester\r\nX-Storage-Pass: testing"},
		"Keystone v3": {"POST /v3/auth/tokens", json, `{"auth":{"identity":{"methods":["password"],"password":{"user":{"name":"tester","domain":{"id":"default"},"password":"testing"}}}}}`},
		"Keystone v2": {"POST /v2.0/tokens/", json, `{"auth":{"tenantName":"test","passwordCredentials":{"username":"tester","password":"testing"}}}`},
		"Agile":       {"POST /account/login", "X-Agile-Username: test:tester\r\nX-Agile-Password: testing"},
		"Agile's RPC": {"POST /jsonrpc", json, `{"method":"login","params":["test:tester","testing"],"id":1}`},
	}
}

func TestDefaultUsersCannotLogInUnderAStrangersHostName(t *testing.T) {
	t.Parallel()
	tester := []auth.User{{Account: "test", Name: "tester", Key: "testing"}}
	for name, c := range map[string]struct {
		listen, host string
		cfg          server.Config
		refused      bool
	}{
		"a public name":                {"127.0.0.1:0", "rebind.example.com:8080", server.Config{}, true},
		"with a final dot":             {"127.0.0.1:0", "Rebind.Example.com.", server.Config{}, true},
		"a look-alike ending":          {"127.0.0.1:0", "localhost.notlocal", server.Config{}, true},
		"beside the configured":        {"127.0.0.1:0", "b.example.com", server.Config{PublicURL: "http://a.example.com"}, true},
		"the configured name":          {"127.0.0.1:0", "A.example.com:80", server.Config{PublicURL: "http://a.example.com"}, false},
		"an IPv6 address":              {"127.0.0.1:0", "[::1]:8080", server.Config{}, false},
		"a name with no dot":           {"127.0.0.1:0", "swift:8080", server.Config{}, false},
		"a private ending":             {"127.0.0.1:0", "host.docker.internal", server.Config{}, false},
		"users of one's own":           {"127.0.0.1:0", "rebind.example.com", server.Config{Users: tester}, false},
		"listening on every interface": {":0", "rebind.example.com", server.Config{}, false},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			address := serveAt(t, c.listen, c.cfg)
			for way, login := range logins() {
				conn, err := net.Dial("tcp", address)
				if err != nil {
					t.Fatal(err)
				}
				defer conn.Close()
				fmt.Fprintf(conn, "%s HTTP/1.1\r\nHost: %s\r\n%s\r\nContent-Length: %d\r\n\r\n%s", login[0], c.host, login[1], len(login[2]), login[2])
				answer, err := http.ReadResponse(bufio.NewReader(conn), nil)
				if err != nil {
					t.Fatal(err)
				}
				body, _ := io.ReadAll(answer.Body)
				answer.Body.Close()
				refused := answer.StatusCode == http.StatusForbidden && strings.Contains(string(body), "--public-url")
				if refused != c.refused || !refused && answer.StatusCode >= 300 {
					t.Errorf("%s: %d %s", way, answer.StatusCode, body)
				}
			}
		})
	}
}

// serveAt starts a server, and returns its address on loopback.
func serveAt(t *testing.T, listen string, cfg server.Config) string {
	t.Helper()
	l, err := net.Listen("tcp", listen)
	if err != nil {
		t.Fatal(err)
	}
	cfg.Ephemeral = true
	s, err := server.New(cfg)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { s.Close() })
	go func() { _ = s.Serve(l) }()
	_, port, _ := net.SplitHostPort(l.Addr().String())
	return "127.0.0.1:" + port
}
