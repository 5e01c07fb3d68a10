package integration

import (
	"net/http"
	"regexp"
	"strings"
	"testing"
)

// statusesOf stops the server, and returns the statuses that its log has for a method and a path.
func (p *process) statusesOf(method, path string) string {
	p.stop()
	var statuses []string
	for _, match := range regexp.MustCompile("method="+method+" path="+path+` status=(\d+)`).FindAllStringSubmatch(p.log(), -1) {
		statuses = append(statuses, match[1])
	}
	return strings.Join(statuses, " ")
}

func TestSwiftCLIRetriesThroughAnInjected503(t *testing.T) {
	t.Parallel()
	p := serve(t, "--ephemeral")
	files := fileTree{"o": noise(3_000_000)}
	p.postControl("faults", `{"method":"PUT","path":"/v1/AUTH_test/c/*","times":2,"status":503}`)
	p.swift(files.write(t), "upload", "c", "o")
	expectSame(t, "the object", p.asOwner(http.MethodGet, "/c/o", "").body, files["o"])
	expectSame(t, "the attempts", p.statusesOf(http.MethodPut, "/v1/AUTH_test/c/o"), "503 503 201")
}

func TestSwiftCLICatchesACorruptedDownload(t *testing.T) {
	t.Parallel()
	p := serve(t, "--ephemeral", "--container", "c")
	p.putObject("/c/o", "some text")
	p.postControl("faults", `{"method":"GET","path":"*/c/o","times":1,"corrupt_response_at":4}`)
	got := runToEnd(t, p.command("swift", "download", "c", "o"))
	expectSame(t, "the exit code", got.code, 1)
	expectParts(t, got.stderr, "md5sum != etag")
	expectSame(t, "the next download", p.asOwner(http.MethodGet, "/c/o", "").body, "some text")
}

func TestRcloneSendsACorruptedUploadAgain(t *testing.T) {
	t.Parallel()
	p := serve(t, "--ephemeral")
	p.postControl("faults", `{"method":"PUT","path":"*/c/o","times":1,"corrupt_request_at":4}`)
	got := runToEnd(t, p.rclone("copy", "--checksum", fileTree{"o": "some text"}.write(t), "store:c"))
	expectSame(t, "the exit code", got.code, 0)
	expectParts(t, strings.ToLower(got.stderr), "corrupted")
	expectSame(t, "the object", p.asOwner(http.MethodGet, "/c/o", "").body, "some text")
}

func TestALinkAndAnObjectExpireByTheClock(t *testing.T) {
	t.Parallel()
	p := serve(t, "--ephemeral", "--container", "c", "--temp-url-key", "key")
	p.putObject("/c/o", "text", "X-Delete-After", "10800")
	link := printed(t, "tempurl", "GET", "1h", p.url+"/v1/AUTH_test/c/o", "key")
	for _, step := range []struct {
		advance      string
		link, object int
	}{{"30m", 200, 200}, {"1h", 401, 200}, {"2h", 401, 404}} {
		p.postControl("clock", `{"advance":"`+step.advance+`"}`)
		expectSame(t, "the link after "+step.advance+" more", fetch(t, http.MethodGet, link, nil).status, step.link)
		expectSame(t, "the object after "+step.advance+" more", p.asOwner(http.MethodGet, "/c/o", "").status, step.object)
	}
	expectSame(t, "the listing", p.asOwner(http.MethodGet, "/c", "").body, "")
}

func TestControlIsOnOnlyIfEphemeralOrAskedFor(t *testing.T) {
	t.Parallel()
	for want, flagSets := range map[int][][]string{
		http.StatusUnauthorized: {{"--ephemeral"}, {"--data", t.TempDir(), "--control"}},
		http.StatusNotFound:     {{"--ephemeral", "--no-control"}, {"--data", t.TempDir()}},
	} {
		for _, flags := range flagSets {
			expectSame(t, strings.Join(flags, " "), fetch(t, http.MethodGet, serve(t, flags...).url+"/_objstore/clock", nil).status, want)
		}
	}
}
