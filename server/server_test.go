package server_test

import (
	"bytes"
	"crypto"
	"io/fs"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/server"
	"github.com/objstore/objstore/server/servertest"
	"github.com/objstore/objstore/tempurl"
)

func TestNewNamesWhatIsWrong(t *testing.T) {
	t.Parallel()
	member := auth.User{Account: "a", Name: "u", Key: "k", Role: auth.Member}
	long := "c/" + strings.Repeat("x", 1025)
	for want, cfg := range map[string]server.Config{
		"either a data folder":    {DataDir: t.TempDir()},
		"public URL":              {PublicURL: "store.example"},
		"given twice":             {Users: []auth.User{member, member}},
		"no user is an owner":     {Users: []auth.User{member}, TempURLKey: "k"},
		"PATCH":                   {TempURL: tempurl.Options{Methods: []string{"patch"}}},
		"MD5":                     {Digests: []crypto.Hash{crypto.MD5}},
		`container "a/b"`:         {Containers: []string{"a/b"}},
		`"top.txt" cannot be`:     {Seed: fstest.MapFS{"top.txt": {}}},
		`"c/pipe" cannot be`:      {Seed: fstest.MapFS{"c/pipe": {Mode: fs.ModeNamedPipe}}},
		`"` + long + `" cannot b`: {Seed: fstest.MapFS{long: {}}},
	} {
		cfg.Ephemeral = true
		if _, err := server.New(cfg); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %.40q", err, want)
		}
	}
}

func TestSeedOverwritesNothing(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	files := fstest.MapFS{"c/d/a.txt": {Data: []byte("seed")}, ".git/config": {}, "empty": {Mode: fs.ModeDir}}
	run := func(name string, steps func(client)) {
		t.Run(name, func(t *testing.T) {
			s := servertest.New(t, servertest.WithSeed(files), servertest.WithConfig(func(cfg *server.Config) { cfg.DataDir = dir }))
			steps(client{Server: s, t: t, token: s.Token()})
		})
	}
	run("first", func(c client) {
		c.do("GET ~").says("c\nempty\n")
		c.do("GET ~/c/d/a.txt").says("seed").has("Content-Type: text/plain")
		c.put("c/d/a.txt", "mine")
	})
	files["c/b"] = &fstest.MapFile{}
	run("again", func(c client) {
		c.do("GET ~/c/d/a.txt").says("mine")
		c.do("GET ~/c/b").is(200)
	})
}

func TestPublicURL(t *testing.T) {
	t.Parallel()
	c := start(t, func(cfg *server.Config) { cfg.PublicURL = " https://store.example/ " })
	c.nobody().do("GET /auth/v1.0", "X-Auth-User: test:tester", "X-Auth-Key: testing").has("X-Storage-Url: https://store.example" + account)
}

func TestStalledUploadTimesOut(t *testing.T) {
	t.Parallel()
	c := start(t, func(cfg *server.Config) { cfg.IdleTimeout = time.Second })
	c.raw("PUT ~/c/o", "abc", "Content-Length: 9").is(408)
	c.do("GET ~/c").is(204)
}

// serveOne answers one GET in process.
func serveOne(s *server.Server, target string, header http.Header) *httptest.ResponseRecorder {
	request, response := httptest.NewRequest(http.MethodGet, target, http.NoBody), httptest.NewRecorder()
	request.Header = header
	s.ServeHTTP(response, request)
	return response
}

func TestWithoutControl(t *testing.T) {
	t.Parallel()
	var log bytes.Buffer
	s, err := server.New(server.Config{
		Ephemeral: true, TempURLKey: "hush", Now: func() time.Time { return epoch },
		Logger: slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug})),
	})
	if err != nil {
		t.Fatal(err)
	}
	token := serveOne(s, "/auth/v1.0", http.Header{"X-Auth-User": {"admin:admin"}, "X-Auth-Key": {"admin"}}).Header().Get("X-Auth-Token")
	if got := serveOne(s, "/_objstore/clock", http.Header{"X-Auth-Token": {token}}); got.Code != 404 {
		t.Errorf("control answered %d, want 404", got.Code)
	}

	query := signed("hush", "PUT", account+"/c/o")
	for _, target := range []string{
		account + "/c/o" + query, account + "/c/o" + url.PathEscape(query), account + "/c/o?a=b&amp;" + query[1:],
		account + "/c/new%0Aline?token=" + token, "/v2.0/tokens/" + token,
	} {
		if got := serveOne(s, target, http.Header{}); got.Code != 401 || got.Header().Get("X-Objstore-Reason") != "" {
			t.Errorf("%s: got %d with header %v, want a bare 401", target, got.Code, got.Header())
		}
	}
	for _, secret := range []string{"hush", token, query[len("?temp_url_sig="):][:64], "new\nline"} {
		if strings.Contains(log.String(), secret) {
			t.Errorf("the log holds %q:\n%s", secret, &log)
		}
	}
	if want := "it was signed for PUT"; !strings.Contains(log.String(), want) {
		t.Errorf("the log lacks %q:\n%s", want, &log)
	}

	if err := s.Close(); err != nil {
		t.Fatal(err)
	}
	if got := serveOne(s, "/healthcheck", http.Header{}); got.Code != 503 {
		t.Errorf("a closed server answered %d, want 503", got.Code)
	}
}
