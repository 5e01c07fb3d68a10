package servertest_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/objstore/objstore/server"
	"github.com/objstore/objstore/server/servertest"
)

// writeSetup returns the path of a set-up file, beside a folder of files.
func writeSetup(t *testing.T, text string) string {
	t.Helper()
	dir := t.TempDir()
	err := os.CopyFS(dir, fstest.MapFS{
		"objstore.yaml": {Data: []byte(text)}, "uploads/a/b.txt": {Data: []byte("from a folder")},
		"info.json": {Data: []byte(`{"swift": {"max_file_size": 100}, "tempauth": {}, "tempurl": {}, "formpost": {}, "symlink": {}, "container_quotas": {}}`)},
	})
	if err != nil {
		t.Fatal(err)
	}
	return filepath.Join(dir, "objstore.yaml")
}

func send(t *testing.T, request *http.Request) (int, http.Header) {
	t.Helper()
	request.Close = true
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	return response.StatusCode, response.Header
}

func head(t *testing.T, s *servertest.Server, name string) http.Header {
	t.Helper()
	request, _ := http.NewRequest(http.MethodHead, s.StorageURL+name, nil)
	request.Header.Set("X-Auth-Token", s.Token())
	_, header := send(t, request)
	return header
}

func TestASetupFileDeclaresTheStart(t *testing.T) {
	t.Parallel()
	text := "\ufeff" + strings.ReplaceAll(`like: info.json
token-life: 2h
container: [extra]
accounts:
  test:
    headers: {X-Account-Meta-Temp-URL-Key: 010}
    containers:
      empty:
      uploads:
        headers: &shared
          X-Container-Read: .r:*
          x-container-meta-public: no
        files: uploads
        objects:
          hello.txt: {text: 1.50, headers: {Content-Type: text/x-price}}
          link: {headers: {X-Symlink-Target: later/o}}
      later:
        headers: {<<: *shared, X-Container-Read: "test2"}
        objects: {o: {file: uploads/a/b.txt}}
`, "\n", "\r\n")
	s := servertest.New(t, servertest.WithConfigFile(t, writeSetup(t, text)))
	for range 2 {
		got := []string{
			s.TempURLKey, string(s.Get("uploads/a/b.txt")), string(s.Get("uploads/hello.txt")), string(s.Get("uploads/link")),
			head(t, s, "/uploads/hello.txt").Get("Content-Type"), head(t, s, "").Get("X-Account-Container-Count"),
			head(t, s, "/later").Get("X-Container-Meta-Public"), head(t, s, "/later").Get("X-Container-Read"),
		}
		if want := []string{"010", "from a folder", "1.50", "from a folder", "text/x-price", "4", "no", "test2"}; !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
		s.Put("uploads/hello.txt", nil)
		s.Put("more/o", nil)
		s.Reset()
	}
	if got, _ := send(t, s.Form("uploads/in/", time.Hour).Request("big", make([]byte, 101))); got != http.StatusRequestEntityTooLarge {
		t.Errorf("a file over the cluster's limit got %d", got)
	}
}

func TestASetupFileDeclaresKeystonesUsers(t *testing.T) {
	t.Parallel()
	s := servertest.New(t, servertest.WithConfigFile(t, writeSetup(t, `
projects:
  shop: {id: 0123abc, domain: corp}
roles:
  boss: {implies: swiftoperator}
users:
  guest: {password: no, roles: {shop: member}}
  alice:
    domain: corp
    password: secret
    roles: {shop: [boss]}
    application_credentials:
      ci: {id: ci-1, secret: hush}
accounts:
  shop: {containers: {c: {objects: {o: {text: hi}}}}}
`)))
	if s.User != "shop:alice" || s.StorageURL != s.URL+"/v1/AUTH_0123abc" || string(s.Get("c/o")) != "hi" {
		t.Errorf("got %+v", s)
	}
	s.Reset()
	login, _ := http.NewRequest(http.MethodPost, s.KeystoneURL+"/auth/tokens",
		strings.NewReader(`{"auth":{"identity":{"methods":["application_credential"],"application_credential":{"id":"ci-1","secret":"hush"}}}}`))
	login.Header.Set("Content-Type", "application/json")
	if got, _ := send(t, login); got != http.StatusCreated {
		t.Errorf("the declared credential got %d", got)
	}
}

func TestABadSetupFileNamesTheLineAndTheKey(t *testing.T) {
	t.Parallel()
	const c = "accounts:\n  test:\n    containers:\n      c:\n"
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 12; i++ {
		bomb += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 10))
	}
	for text, want := range map[string]string{
		"\ntoken-lif: 1h":                            `:2: token-lif: unknown key; did you mean "token-life"?`,
		"token-life: soon":                           `:1: token-life: "soon" is not a duration`,
		"containers: {c: {}}":                        `:1: containers: unknown key`,
		"like: missing.json":                         `:1: like: stat `,
		"user: [a:b=k,\n  SECRET]":                   `:2: user: write a user as`,
		"seed: a\nseed: b":                           `:1: seed: `,
		"region: a\nregion: b":                       `:2: region: it is given twice`,
		"a: [\n":                                     `objstore.yaml:`,
		"region: a\n---\nregion: b":                  `:2: a second document`,
		"users: {u: {roles: {p: r}}}":                `:1: users.u: a user needs a password`,
		"auth: keystone\naccounts: {nobody: }":       `:2: accounts.nobody: no project`,
		c + "        text: hi":                       `:5: accounts.test.containers.c.text: unknown key; here it must be files, headers, objects`,
		c + "        headers: {X-Container-Raed: a}": `:5: accounts.test.containers.c.headers.X-Container-Raed: Swift has no such header; did you mean "X-Container-Read"?`,
		c + "        headers: {X-Object-Meta-A: a}":  `ignores this header on a container`,
		c + "        headers:\n          X-Container-Read: a\n          X-Container-Write: .r:*":                                                `:7: accounts.test.containers.c.headers.X-Container-Write: Swift refuses it: 400 Bad Request: Referrers not allowed`,
		c + "        objects:\n          o:\n            text: x\n            headers:\n              Expires: x\n              X-Delete-At: 1": `:10: accounts.test.containers.c.objects.o.headers.X-Delete-At: Swift refuses it`,
		bomb:                              "over the limit of 200000 values",
		"a: &a [*a]":                      "nested deeper",
		"a: " + strings.Repeat("[", 5000): "objstore.yaml:",
		strings.Repeat("#", 1<<20+1):      "1 MiB",
	} {
		path := writeSetup(t, text)
		func() {
			inner := new(fakeT)
			defer inner.end()
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, path) || !strings.Contains(got, want) || strings.Contains(got, "SECRET") {
					t.Errorf("%.80q: got %.300s, want %s", text, got, want)
				}
			}()
			servertest.New(inner, servertest.WithConfigFile(inner, path))
		}()
	}
}

func TestAFormIsSignedForAnyServer(t *testing.T) {
	t.Parallel()
	for name, option := range map[string]servertest.Option{
		"keystone": servertest.WithKeystone(),
		"radosgw":  func(cfg *server.Config) { cfg.Dialect = server.Radosgw },
		"prefix":   func(cfg *server.Config) { cfg.PathPrefix = "/object" },
		"old":      servertest.WithLike([]byte(`{"swift": {"version": "2.13.1"}, "tempurl": {}, "formpost": {}}`)),
	} {
		s := servertest.New(t, option, servertest.WithContainers("c"))
		if got, _ := send(t, s.Form("c/é ", time.Hour).Request("o", []byte("text"))); got/100 != 2 || status(t, s.TempURL("GET", "c/é o", time.Hour)) != http.StatusOK {
			t.Errorf("%s: the form got %d, or the link was refused: %+v", name, got, s.Requests())
		}
	}
}
