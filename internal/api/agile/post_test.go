package agile

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"testing/iotest"

	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/metadata"
	"github.com/objstore/objstore/storage"
)

// withTree returns a token for an account that has the directory "dir" and the file "file".
func (f *fixture) withTree() token {
	f.t.Helper()
	t := f.login()
	f.send(t.on(mkdir("/dir"))).ok()
	f.send(t.on(raw(headers{"Basename": "file"}, "old"))).ok()
	return t
}

// badInput is a request that gets 400 in the tree of withTree, and changes nothing.
type badInput struct {
	name    string
	request request
	code    int
}

func runBadInput(t *testing.T, cases []badInput) {
	t.Helper()
	for _, tc := range cases {
		t.Run(tc.name, func(t *testing.T) {
			f := newFixture(t)
			got := f.send(f.withTree().on(tc.request)).want(http.StatusBadRequest, tc.code)
			if !strings.HasPrefix(got.body, `{"message":"`) || !strings.HasSuffix(got.body, fmt.Sprintf(`"code":%d}`+"\n", tc.code)) {
				t.Errorf("the body is %q", got.body)
			}
			f.wantNames("dir/", "file")
			f.wantFile("file", "old")
		})
	}
}

func TestBadDirectories(t *testing.T) {
	t.Parallel()
	with := func(h headers) request { return request{path: "/post/directory", headers: h} }
	runBadInput(t, []badInput{
		{"a file has the name", mkdir("/file"), -2},
		{"a file is above it", mkdir("/file/a"), -2},
		{"no parent", with(headers{"Directory": "/a/b", "Recursive": "No"}), -3},
		{"no header", with(nil), -8},
		{"dots", mkdir("/dir/../a"), -8},
		{"too long", mkdir(strings.Repeat("a", 1024)), -8},
		{"bad recursive", with(headers{"Directory": "/a", "Recursive": "maybe"}), -39},
	})
}

func TestBadRawPosts(t *testing.T) {
	t.Parallel()
	with := func(h headers) request { return raw(h, "new") }
	runBadInput(t, []badInput{
		{"no parent", with(headers{"Directory": "/a"}), -3},
		{"a slash in the basename", with(headers{"Basename": "dir/a"}), -8},
		{"dots as the basename", with(headers{"Basename": ".."}), -8},
		{"a dot as the basename", with(headers{"Basename": "."}), -8},
		{"encoded dots", with(headers{"Directory": "%2E%2E", "Encoding": "UTF8", "Recursive": "1"}), -8},
		{"an encoded line break", with(headers{"Basename": "a%0D%0Ab", "Encoding": "UTF8"}), -8},
		{"not UTF-8", with(headers{"Basename": "\xff"}), -8},
		{"a directory has the name", with(headers{"Basename": "dir"}), -8},
		{"a file is above it", with(headers{"Directory": "/file", "Recursive": "1"}), -8},
		{"bad egress", with(headers{"Expose-Egress": "NEVER"}), -21},
		{"a wrong checksum over a file", with(headers{"Basename": "file", "Checksum": sum("other")}), -26},
		{"a wrong checksum under new parents", with(headers{"Directory": "/a/b", "Recursive": "1", "Checksum": "0"}), -26},
		{"bad mtime", with(headers{"MTime": "-1"}), -27},
		{"bad type", with(headers{"Content-Type": "text"}), -33},
		{"the type of a directory", with(headers{"Content-Type": "application/directory"}), -33},
		{"a reserved parameter", with(headers{"Content-Type": "a/b; swift_bytes=1"}), -33},
		{"bad recursive", with(headers{"Recursive": "2"}), -39},
		{"bad detection", with(headers{"Content-Detect": "guess"}), -48},
		{"bad encoding", with(headers{"Encoding": "latin1"}), -51},
	})
}

func TestDirectories(t *testing.T) {
	f := newFixture(t)
	as := f.withTree().on
	_, err := f.swift().Put(object("implied/x"), store.Upload{}, strings.NewReader("x"))
	f.must(err)
	_, err = f.swift().Put(object("marked"), store.Upload{Attributes: store.Attributes{ContentType: "application/directory"}}, strings.NewReader(""))
	f.must(err)
	for _, name := range []string{"/", "/dir", "dir//./a/", "/implied", "/marked/a"} {
		q := mkdir(name)
		q.headers["Recursive"] = "false"
		f.send(as(q)).ok()
	}
	longest := strings.Repeat("z", 1023)
	f.send(as(mkdir(longest))).ok()
	f.wantNames("dir/", "dir/a/", "file", "implied/x", "marked", "marked/a/", longest+"/")
}

func TestRawPosts(t *testing.T) {
	t.Parallel()
	const png = "\x89PNG\r\n\x1a\n"
	for _, tc := range []struct {
		name                    string
		headers                 headers
		body, object, typ, path string
	}{
		{"replaces a file", headers{"Basename": "file"}, "new", "file", "text/plain", "/test/file"},
		{"empty", headers{"Basename": "e"}, "", "e", "application/octet-stream", "/test/e"},
		{"large", headers{"Basename": "l"}, strings.Repeat("0123456789", 200_000), "l", "text/plain", "/test/l"},
		{"makes parents", headers{"Directory": "a/b", "Basename": "c..d", "Recursive": "YES"}, "x", "a/b/c..d", "text/plain", "/test/a/b/c..d"},
		{"a checksum in upper case", headers{"Basename": "a", "Checksum": strings.ToUpper(sum("x"))}, "x", "a", "text/plain", "/test/a"},
		{"encoded names", headers{"Basename": "%C3%A9+%2B", "Encoding": "utf8"}, "x", "é +", "text/plain", "/test/%C3%A9+%2B"},
		{"a given type", headers{"Basename": "a.txt", "Content-Type": "video/mp4", "Content-Detect": "name"}, png, "a.txt", "video/mp4", "/test/a.txt"},
		{"the name first", headers{"Basename": "a.html"}, png, "a.html", "text/html", "/test/a.html"},
		{"then the content", headers{"Basename": "a", "Content-Detect": "auto"}, png, "a", "image/png", "/test/a"},
		{"only the content", headers{"Basename": "a.html", "Content-Detect": "Content"}, png, "a.html", "image/png", "/test/a.html"},
		{"only the name", headers{"Basename": "a", "Content-Detect": "name"}, png, "a", "application/octet-stream", "/test/a"},
		{"octet-stream means the name", headers{"Basename": "a.html", "Content-Type": "application/octet-stream"}, png, "a.html", "text/html", "/test/a.html"},
		{"a detection as the type", headers{"Basename": "a.html", "Content-Type": "content"}, png, "a.html", "image/png", "/test/a.html"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			f := newFixture(t)
			q := raw(tc.headers, tc.body)
			q.contentType = "application/x-www-form-urlencoded"
			f.send(f.withTree().on(q)).ok().has(headers{"Path": tc.path, "Size": fmt.Sprint(len(tc.body)), "Checksum": sum(tc.body)})
			if got := f.wantFile(tc.object, tc.body); got != tc.typ {
				t.Errorf("the type is %q, want %q", got, tc.typ)
			}
		})
	}
}

func TestDefaultNames(t *testing.T) {
	f := newFixture(t)
	as := f.login().on
	for prefix, q := range map[string]request{"post": raw(nil, "x"), "mpart": create(nil)} {
		if got := f.send(as(q)).ok().get("Path"); !regexp.MustCompile(`^/test/` + prefix + `-[0-9a-f]{32}$`).MatchString(got) {
			t.Errorf("%s chose %q", q.path, got)
		}
	}
}

// unread is a body that must not be read.
type unread struct{ t *testing.T }

func (u unread) Read([]byte) (int, error) {
	u.t.Error("the body was read")
	return 0, io.EOF
}

func cutOff(text string) io.Reader {
	return io.MultiReader(strings.NewReader(text), iotest.ErrReader(io.ErrUnexpectedEOF))
}

func TestADoomedBodyIsNotRead(t *testing.T) {
	f := newFixture(t)
	as := f.withTree().on
	f.serve(raw(nil, ""), unread{t}, 1).want(http.StatusUnauthorized, -10001)
	f.serve(as(raw(headers{"Directory": "/a"}, "")), unread{t}, 1).want(http.StatusBadRequest, -3)
	f.serve(as(raw(nil, "")), unread{t}, f.store.Cluster().MaxFileSize+1).want(http.StatusRequestEntityTooLarge, -22)
	f.setQuota("10")
	f.serve(as(raw(nil, "")), unread{t}, 8).want(http.StatusRequestEntityTooLarge, -22)
}

func (f *fixture) setQuota(bytes string) {
	f.t.Helper()
	f.must(f.swift().UpdateContainer(object(""), store.ContainerChange{Meta: metadata.Pairs{{Name: store.QuotaBytes, Value: bytes}}}))
}

func TestALateFailureChangesNothing(t *testing.T) {
	f := newFixture(t)
	as := f.withTree().on
	f.serve(as(raw(headers{"Basename": "file"}, "")), cutOff("ne"), 3).want(http.StatusInternalServerError, -5)
	f.setQuota("10")
	deep := raw(headers{"Directory": "/a/b", "Recursive": "true"}, "")
	f.serve(as(deep), strings.NewReader("of unknown length"), -1).want(http.StatusRequestEntityTooLarge, -22)
	f.wantNames("dir/", "file")
	f.wantFile("file", "old")
}

// failingDisk can make no file.
type failingDisk struct {
	storage.Disk
	err error
}

func (d failingDisk) Create(string) (storage.File, error) { return nil, d.err }

func TestDiskFailures(t *testing.T) {
	t.Parallel()
	for _, tc := range []struct {
		err          syscall.Errno
		status, code int
		message      string
	}{
		{syscall.ENOSPC, http.StatusServiceUnavailable, -22, "the disk is full"},
		{syscall.EIO, http.StatusInternalServerError, -5, "internal error"},
	} {
		t.Run(tc.message, func(t *testing.T) {
			f := newFixture(t)
			f.withTree()
			f.fs = failingDisk{err: tc.err}
			f.restart()
			got := f.send(f.login().on(raw(headers{"Basename": "file"}, "new"))).want(tc.status, tc.code)
			if !strings.Contains(got.body, `"`+tc.message+`"`) {
				t.Errorf("the body is %q", got.body)
			}
			f.wantFile("file", "old")
		})
	}
}

func TestAFileAndADirectoryRaceForAName(t *testing.T) {
	f := newFixture(t)
	as := f.login().on
	for i := range 20 {
		name := fmt.Sprint(i)
		got := f.together(as(mkdir(name)), as(raw(headers{"Basename": name}, "x")))
		if !maps.Equal(got, map[string]int{"0": 1, "-2": 1}) && !maps.Equal(got, map[string]int{"0": 1, "-8": 1}) {
			t.Errorf("the codes were %v, want one winner", got)
		}
	}
}

func TestAContainerThatKeepsVersions(t *testing.T) {
	t.Parallel()
	on := true
	for name, change := range map[string]store.ContainerChange{
		"within":               {Versioning: &on},
		"in another container": {Archive: &store.Archive{Container: "old"}},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			_, err := f.swift().PutContainer(object("").Within("old"), store.ContainerChange{})
			f.must(err)
			_, err = f.swift().PutContainer(object(""), change)
			f.must(err)
			as := f.signer(strings.Clone)
			for _, body := range []string{"first", "second"} {
				f.send(as(raw(headers{"Directory": "/d", "Basename": "a", "Recursive": "1"}, body))).ok()
			}
			f.wantNames("d/", "d/a")
			f.wantFile("d/a", "second")
			if got := f.restart().Bytes; got != int64(len("firstsecond")) {
				t.Errorf("the store holds %d bytes, want both versions", got)
			}
		})
	}
}
