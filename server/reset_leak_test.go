package server_test

import (
	"archive/tar"
	"errors"
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/objstore/objstore/server/servertest"
)

// waitForHit returns once a fault has taken a request.
func (c client) waitForHit() {
	c.t.Helper()
	for admin := c.reseller(); !strings.Contains(admin.do("GET /_objstore/faults").body, `"hits":1`); {
		runtime.Gosched()
	}
}

func oneFileArchive(t *testing.T) string {
	t.Helper()
	var b strings.Builder
	archive := tar.NewWriter(&b)
	if err := errors.Join(archive.WriteHeader(&tar.Header{Name: "late"}), archive.Close()); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestNothingFromBeforeAResetTakesEffectAfterIt(t *testing.T) {
	t.Parallel()
	t.Run("held back by a fault", func(t *testing.T) {
		t.Parallel()
		c := start(t)
		c.AddFault(servertest.Fault{Method: "PUT", Delay: time.Hour})
		conn := c.open("PUT ~/c/late", "Content-Length: 0")
		c.waitForHit()
		c.Reset()
		c.read(conn, "PUT").is(409).mentions("was reset")
		if journal := c.Requests(); len(journal) != 0 {
			t.Errorf("the journal has %+v", journal)
		}
		c.do("GET ~/c").is(204)
	})
	for name, tc := range map[string]struct{ line, body, header, answer string }{
		"an object":      {"PUT ~/c/late", "text", "X-Kind: plain", "Conflict"},
		"a form":         {"POST ~/c", form{path: "/c"}.body("late", "text"), formType, ""},
		"a bulk delete":  {"POST ~?bulk-delete", "c\n", "X-Kind: plain", "409 Conflict"},
		"the clock":      {"POST /_objstore/clock", `{"advance":"1h"}`, "X-Kind: plain", "was reset"},
		"a manifest":     {"PUT ~/c/late?multipart-manifest=put", "[]", "X-Kind: plain", "Conflict"},
		"an archive":     {"PUT ~/c?extract-archive=tar", oneFileArchive(t), "X-Kind: plain", "409 Conflict"},
		"an Agile login": {"POST /jsonrpc", `{"id":1,"method":"login","params":["test:tester","testing"]}`, "X-Kind: plain", "was reset"},
	} {
		t.Run("a slow client with "+name, func(t *testing.T) {
			t.Parallel()
			c := start(t).reseller()
			conn := c.open(tc.line, fmt.Sprint("Content-Length: ", len(tc.body)), tc.header, "Expect: 100-continue")
			if _, err := io.ReadFull(conn, make([]byte, len("HTTP/1.1 100 Continue\r\n\r\n"))); err != nil {
				t.Fatal(err)
			}
			c.Reset()
			fmt.Fprint(conn, tc.body)
			if body := c.read(conn, tc.line).body; !strings.Contains(body, tc.answer) {
				t.Errorf("the answer %q lacks %q", body, tc.answer)
			}
			c.do("GET ~/c").is(204)
			if !c.Now().Equal(epoch) {
				t.Errorf("the clock is at %s", c.Now())
			}
		})
	}
}
