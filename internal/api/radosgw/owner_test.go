package radosgw_test

import (
	"archive/tar"
	"strconv"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/objstore/objstore/server"
	"github.com/objstore/objstore/server/servertest"
)

// neighbour returns the same gateway and container name, as the owner of another account.
func (s *site) neighbour() *site {
	s.t.Helper()
	n := *s
	login := s.login("test2:tester2", "testing2")
	n.token, n.account = login.Get("X-Auth-Token"), strings.TrimPrefix(login.Get("X-Storage-Url"), s.url+"/swift/v1")
	return &n
}

func archive(t *testing.T, names ...string) string {
	t.Helper()
	files := fstest.MapFS{}
	for _, name := range names {
		files[name] = &fstest.MapFile{Data: []byte("packed")}
	}
	var packed strings.Builder
	w := tar.NewWriter(&packed)
	if err := w.AddFS(files); err != nil {
		t.Fatal(err)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return packed.String()
}

func TestANameBelongsToOneAccount(t *testing.T) {
	t.Parallel()
	s := start(t)
	n := s.neighbour()
	n.own("PUT", n.container(), "").is(409).because("another account")
	for _, method := range []string{"GET", "POST", "DELETE"} {
		n.own(method, n.container(), "").is(403)
		n.own(method, n.path("obj"), "").is(403)
	}
	n.own("GET", "/swift/v1", "").is(204)

	s.own("DELETE", s.path("obj"), "").is(204)
	s.own("DELETE", s.container(), "").is(204)
	n.own("PUT", n.container(), "").is(201)
	n.put("obj")
	s.own("PUT", s.container(), "").is(409)
	s.send("GET", s.link("GET", "obj"), "").is(403).because("no key is set")
	n.own("POST", "/swift/v1", "", "X-Account-Meta-Temp-URL-Key", key).is(204)
	s.send("GET", s.link("GET", "obj"), "").is(200)
}

func TestNamesAreFreeWithTheAccountInTheURL(t *testing.T) {
	t.Parallel()
	s := start(t, func(cfg *server.Config) { cfg.AccountInURL = true })
	n := s.neighbour()
	n.own("PUT", n.container(), "").is(201)
	n.own("GET", s.container(), "").is(403)
	n.send("GET", n.link("GET", "obj"), "").is(403)
}

func TestRacingCreatesHaveOneWinner(t *testing.T) {
	t.Parallel()
	s := start(t)
	n := s.neighbour()
	var (
		racers   sync.WaitGroup
		statuses [100][2]int // enough names for the index to be rebuilt on the way
	)
	for i := range statuses {
		for j, who := range []*site{s, n} {
			racers.Go(func() { statuses[i][j] = who.own("PUT", "/swift/v1/race"+strconv.Itoa(i), "").status })
		}
		if i%10 == 9 {
			racers.Wait()
		}
	}
	for i, got := range statuses {
		if got != [2]int{201, 409} && got != [2]int{409, 201} {
			t.Errorf("race %d ended in %v", i, got)
		}
		s.send("GET", "/swift/v1/race"+strconv.Itoa(i), "").is(401)
	}
}

func TestCallersWithoutAToken(t *testing.T) {
	t.Parallel()
	s := start(t)
	for _, path := range []string{"/swift/v1", s.container(), s.path("obj"), "/swift/v1/missing/obj"} {
		s.send("GET", path, "", "X-Auth-Token", "AUTH_stale").is(401).because("token is unknown")
	}
	s.send("GET", "/swift/v1", "").is(401)
	s.send("PUT", "/swift/v1/new", "").is(401)
	s.send("GET", s.path("obj"), "").is(401)
	s.send("GET", "/swift/v1/missing/obj", "").is(404).says("NoSuchBucket")
	s.send("GET", "/swift/v1/AUTH_test/"+s.name+"/obj", "").is(404).because("no account in its URLs")

	s.own("POST", s.container(), "", "X-Container-Read", ".r:*", "X-Container-Meta-Access-Control-Allow-Origin", "*").is(204)
	s.send("GET", s.path("obj"), "").is(200)
	s.send("OPTIONS", s.link("PUT", "obj"), "", "Origin", "http://app.test", "Access-Control-Request-Method", "PUT").is(200)
}

func TestASharedContainer(t *testing.T) {
	t.Parallel()
	s := start(t)
	n := s.neighbour()
	n.own("PUT", "/swift/v1/mine", "").is(201)
	n.own("PUT", "/swift/v1/mine/a", "", "X-Copy-From", s.name+"/obj").is(403)

	s.own("POST", s.container(), "", "X-Container-Read", "test2", "X-Container-Write", "test2").is(204)
	n.put("theirs")
	n.own("PUT", "/swift/v1/mine/a", "", "X-Copy-From", "/"+s.name+"/obj").is(201)
	n.own("COPY", s.path("obj"), "", "Destination", "mine/b").is(201)
	n.own("COPY", s.path("obj"), "", "Destination", "missing/b").is(404)
	n.own("PUT", s.container()+"?extract-archive=tar", archive(t, "unpacked")).is(200)
	n.own("GET", "/swift/v1/mine", "").says("a\nb\n")
	s.own("GET", s.container(), "").says("obj\ntheirs\nunpacked\n")
}

func TestBulkRequestsStayInTheCallersAccount(t *testing.T) {
	t.Parallel()
	s := start(t)
	n := s.neighbour()
	report := n.own("PUT", "/swift/v1?extract-archive=tar", archive(t, s.name+"/obj", "fresh/obj")).is(200).body
	if !strings.Contains(report, "Number Files Created: 1") || !strings.Contains(report, "409 Conflict") {
		t.Errorf("the extraction reports %q", report)
	}
	n.own("GET", "/swift/v1", "").says("fresh\n")
	s.own("PUT", "/swift/v1/fresh", "").is(409)

	n.own("POST", "/swift/v1?bulk-delete", s.name+"/obj\nfresh/obj\n").is(200)
	n.own("POST", s.container()+"?bulk-delete", "fresh\n").is(200)
	s.send("POST", "/swift/v1?bulk-delete", s.name+"/obj\n").is(200)
	n.own("GET", "/swift/v1", "").is(204)
	s.own("GET", s.path("obj"), "").says("data")
}

func TestEveryAccountHasItsAgileFiles(t *testing.T) {
	t.Parallel()
	s := start(t)
	s.name = "agile"
	upload := func(user, key string) {
		token := s.send("POST", "/account/login", "", "X-Agile-Username", user, "X-Agile-Password", key).header.Get("X-Agile-Token")
		s.send("POST", "/post/raw", user, "X-Agile-Authorization", token, "X-Agile-Basename", "file").is(200)
	}
	upload("test:tester", "testing")
	s.send("GET", s.link("GET", "file"), "").is(200)

	upload("test2:tester2", "testing2")
	s.own("GET", s.path("file"), "").says("test:tester")
	s.neighbour().own("GET", s.path("file"), "").says("test2:tester2")
	s.send("GET", s.link("GET", "file"), "").is(403).because("several accounts")
}

func TestAgilesOwnContainersTakeNoNames(t *testing.T) {
	t.Parallel()
	s := start(t)
	token := s.send("POST", "/account/login", "", "X-Agile-Username", "test:tester", "X-Agile-Password", "testing").header.Get("X-Agile-Token")
	s.own("PUT", "/swift/v1/AUTH_test", "").is(201) // Agile keeps an account's uploads under this name.
	s.send("POST", "/multipart/create", "", "X-Agile-Authorization", token, "X-Agile-Basename", "file").is(200)
	s.send("GET", "/swift/v1/pieces", "").is(404)
	s.own("PUT", "/swift/v1/pieces", "").is(201)
}

func TestNamesThatSwiftLetRepeat(t *testing.T) { //nolint:tparallel // The subtest's server must have closed the folder.
	t.Parallel()
	dir := t.TempDir()
	inFolder := func(cfg *server.Config) { cfg.DataDir = dir }
	t.Run("written as Swift", func(t *testing.T) {
		swift := servertest.New(t, inFolder)
		swift.Put("twice/obj", []byte("first"))
		swift.Put("once/obj", []byte("first"))
		s := &site{t: t, url: swift.URL}
		s.token = s.send("GET", "/auth/v1.0", "", "X-Auth-User", "test2:tester2", "X-Auth-Key", "testing2").header.Get("X-Auth-Token")
		s.own("PUT", "/v1/AUTH_test2/twice", "").is(201)
	})
	s := start(t, inFolder)
	n := s.neighbour()
	s.name = "once"
	s.send("GET", s.link("GET", "obj"), "").says("first")
	n.own("PUT", s.container(), "").is(409)

	s.name = "twice"
	s.own("GET", s.container(), "").says("obj\n")
	n.own("GET", s.container(), "").is(204)
	s.send("PUT", s.link("PUT", "obj"), "").is(403).because("several accounts")
	s.submit(form{}).is(404).because("several accounts")
	n.own("DELETE", s.container(), "").is(204)
	s.send("GET", s.link("GET", "obj"), "").says("first")
}
