package agile

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"
)

func create(h headers) request { return request{path: "/multipart/create", headers: h} }

func piece(id, number, body string) request {
	return request{path: "/multipart/piece", headers: headers{"Multipart": id, "Part": number}, body: body}
}

func complete(id string) request {
	return request{path: "/multipart/complete", headers: headers{"Multipart": id}}
}

// begin creates an upload of the file "big", and sends its first pieces.
func (f *fixture) begin(t token, pieces ...string) (id string) {
	f.t.Helper()
	id = f.send(t.on(create(headers{"Basename": "big"}))).ok().get("Multipart")
	for i, body := range pieces {
		f.send(t.on(piece(id, fmt.Sprint(i+1), body))).ok()
	}
	return id
}

func TestBadCreates(t *testing.T) {
	t.Parallel()
	runBadInput(t, []badInput{
		{"too long", create(headers{"Basename": strings.Repeat("a", 1024)}), -16},
		{"a directory has the name", create(headers{"Basename": "dir"}), -16},
		{"bad mtime", create(headers{"MTime": "x"}), -20},
		{"bad type", create(headers{"Content-Type": "x"}), -21},
		{"no parent", create(headers{"Directory": "/a"}), -23},
		{"bad encoding", create(headers{"Encoding": "x"}), -51},
		{"a piece with no id", piece("", "1", "x"), -2},
		{"a piece with an unknown id", piece(strings.Repeat("0", 32), "1", "x"), -2},
		{"completing a path", complete("../pieces"), -2},
	})
}

func TestBadPiecesLeaveTheUploadUsable(t *testing.T) {
	f := newFixture(t)
	t1 := f.login()
	id := f.begin(t1)
	f.send(t1.on(complete(id))).want(http.StatusBadRequest, -4)
	for number, code := range map[string]int{"": -3, "0": -3, "-1": -3, "one": -3, "1001": -10, "99999999999999999999": -10} {
		f.send(t1.on(piece(id, number, "x"))).want(http.StatusBadRequest, code)
	}
	f.send(t1.on(piece(id, "2", "two"))).ok()
	f.send(t1.on(complete(id))).want(http.StatusBadRequest, -5)

	again := t1.on(piece(id, "2", "spoiled"))
	f.serve(again, cutOff("sp"), 7).want(http.StatusInternalServerError, -49)
	f.serve(again, unread{t}, f.store.Cluster().MaxFileSize+1).want(http.StatusBadRequest, -11)
	f.serve(t1.on(piece(id, "1", "")), unread{t}, f.store.Cluster().MaxFileSize-2).want(http.StatusBadRequest, -25)
	again.headers["Checksum"] = sum("other")
	f.send(again).want(http.StatusBadRequest, -6)
	f.wantNames()

	f.send(t1.on(piece(id, "1", "one "))).ok()
	f.send(t1.on(complete(id))).ok()
	f.wantFile("big", "one two")
}

func TestPiecesInParallelAcrossARestart(t *testing.T) {
	f := newFixture(t)
	t1 := f.login()
	created := f.send(t1.on(create(headers{"Basename": "big", "Content-Type": "video/mp4", "MTime": "123"}))).ok()
	created.has(headers{"Meta": "content_type=video/mp4 mtime=123"})
	id := created.get("Multipart")
	f.send(t1.on(piece(id, "1", "to be replaced"))).ok()
	var pieces []request
	var whole string
	for i := range 25 {
		body := strings.Repeat(fmt.Sprint(i), i) // The first is empty.
		pieces, whole = append(pieces, t1.on(piece(id, fmt.Sprint(i+1), body))), whole+body
	}
	if got := f.together(pieces...); got["0"] != len(pieces) {
		t.Fatalf("the codes of the pieces were %v", got)
	}
	f.restart()
	t1 = f.login()
	if got := f.together(slices.Repeat([]request{t1.on(complete(id))}, 5)...); !maps.Equal(got, map[string]int{"0": 1, "-8": 4}) {
		t.Errorf("the codes of the completions were %v", got)
	}
	f.wantFile("big", whole)
	if got := f.stat(t1, "/big"); got.MTime != 123 || got.MIMEType != "video/mp4" || got.Checksum != sum(whole) {
		t.Errorf("stat gave %+v", got)
	}
}

func TestPiecesAreReclaimed(t *testing.T) {
	t.Parallel()
	const size = 10_000 // far more than an upload's record
	for _, tc := range []struct {
		name  string
		end   func(*fixture, token, string)
		kept  int64
		code  int
		abort string
	}{
		{"completed", func(f *fixture, t token, id string) { f.send(t.on(complete(id))).ok() }, 2 * size, -8, "-18"},
		{"aborted", func(f *fixture, t token, id string) { f.wantRPC("0", "abortMultipart", t, id) }, 0, -17, "-17"},
		{"abandoned", func(f *fixture, _ token, _ string) { f.advance(24 * time.Hour) }, 0, -8, "-18"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			f := newFixture(t)
			t1 := f.login()
			id := f.begin(t1, strings.Repeat("a", size), strings.Repeat("b", size))
			tc.end(f, t1, id)
			f.store.Expire()
			if got := f.restart().Bytes; got/size != tc.kept/size {
				t.Errorf("the store holds %d bytes, want %d and a record", got, tc.kept)
			}
			t1 = f.login()
			f.send(t1.on(piece(id, "3", "x"))).want(http.StatusBadRequest, tc.code)
			f.send(t1.on(complete(id))).want(http.StatusBadRequest, tc.code)
			f.wantRPC(tc.abort, "abortMultipart", t1, id)

			f.advance(48 * time.Hour)
			f.wantRPC("-2", "abortMultipart", f.login(), id)
			f.store.Expire()
			if got := f.restart().Bytes; got != tc.kept {
				t.Errorf("in the end the store holds %d bytes, want %d", got, tc.kept)
			}
		})
	}
}

// meanwhile is an empty reader that does something when it is reached.
type meanwhile func()

func (m meanwhile) Read([]byte) (int, error) {
	m()
	return 0, io.EOF
}

func TestAnAbortWhileAPieceStreams(t *testing.T) {
	f := newFixture(t)
	t1 := f.login()
	id := f.begin(t1)
	body := io.MultiReader(strings.NewReader("x"), meanwhile(func() { f.wantRPC("0", "abortMultipart", t1, id) }))
	f.serve(t1.on(piece(id, "1", "")), body, -1).want(http.StatusBadRequest, -17)
	if got := f.restart().Objects; got != 1 {
		t.Errorf("the store holds %d objects, want only the record", got)
	}
}

func TestAFailedCompletionCanBeRetried(t *testing.T) {
	f := newFixture(t)
	t1 := f.withTree()
	id := f.begin(t1, "one ", "two")
	f.setQuota("5")
	f.send(t1.on(complete(id))).want(http.StatusRequestEntityTooLarge, -22)
	f.setQuota("")
	f.send(t1.on(complete(id))).ok()
	f.wantFile("big", "one two")
}

func TestAnUploadIsItsCreators(t *testing.T) {
	f := newFixture(t)
	id := f.begin(f.withTree(), "x")
	for _, stranger := range []token{
		f.loginAs("test:tester2", "testing2"), f.loginAs("test2:tester2", "testing2"),
		f.loginAs("admin:admin", "admin"), f.loginWith(ownerLogin().with("Subdir", "/dir")),
	} {
		f.send(stranger.on(piece(id, "1", "y"))).want(http.StatusBadRequest, -2)
		f.send(stranger.on(complete(id))).want(http.StatusBadRequest, -2)
		f.wantRPC("-2", "abortMultipart", stranger, id)
	}
	f.send(f.signer(strings.Clone)(complete(id))).ok()
	f.wantFile("big", "x")
}

func TestTheNumberOfUploadsIsBounded(t *testing.T) {
	f := newFixture(t)
	f.handler.uploads.limit = 1
	f.begin(f.login())
	f.send(f.login().on(create(nil))).want(http.StatusBadRequest, -1)
	f.begin(f.loginAs("test2:tester2", "testing2"))
	f.advance(48 * time.Hour)
	f.begin(f.login())
}
