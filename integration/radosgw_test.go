package integration

import (
	"net/http"
	"strings"
	"testing"
)

// inBothLayouts runs a test against the radosgw dialect, without and with the account in the URL.
func inBothLayouts(t *testing.T, test func(t *testing.T, p *process, storageURL string)) {
	t.Helper()
	for root, flag := range map[string]string{"/swift/v1": "--account-in-url=false", "/swift/v1/AUTH_test": "--account-in-url"} {
		t.Run(flag, func(t *testing.T) {
			t.Parallel()
			p := serve(t, "--ephemeral", "--dialect", "RadosGW", flag, "--container", "your-bucket", "--temp-url-key", "secret")
			p.putObject("/your-bucket/your-object", "data")
			test(t, p, p.url+root)
		})
	}
}

func expectLinkStatus(t *testing.T, link string, status int) {
	t.Helper()
	expectSame(t, "the status of "+link, fetch(t, http.MethodGet, strings.TrimSpace(link), nil).status, status)
}

// cephRecipe takes the steps of Ceph's guide: a host that ends in /swift, and a path from /v1 on.
const cephRecipe = `
import hashlib, hmac, sys, time
host, path = sys.argv[1:]
expires = int(time.time() + 300)
sig = hmac.new(b'secret', f'GET\n{expires}\n{path}'.encode(), hashlib.sha1).hexdigest()
print(f'{host}{path}?temp_url_sig={sig}&temp_url_expires={expires}')
`

func TestRadosgwTakesTheGuidesLinks(t *testing.T) {
	t.Parallel()
	inBothLayouts(t, func(t *testing.T, p *process, storageURL string) { //nolint:thelper // It is the test.
		host := p.url + "/swift"
		link := output(t, command(t, need(t, "python3"), "-c", cephRecipe, host, strings.TrimPrefix(storageURL, host)+"/your-bucket/your-object"))
		expectSame(t, "the download", curlOK(t, strings.TrimSpace(link)), "data")
	})
}

func TestRadosgwWithTheSwiftCLI(t *testing.T) {
	t.Parallel()
	inBothLayouts(t, func(t *testing.T, p *process, storageURL string) { //nolint:thelper // It is the test.
		files := fileTree{"a b.txt": "small", "slo": noise(3000), "dlo": noise(2500)}
		from, to := files.write(t), t.TempDir()
		expectParts(t, p.swift(from, "capabilities"), "tempurl", "sha1")
		p.swift(from, "post", "-m", "Temp-URL-Key:rotated")
		p.swift(from, "upload", "con", "a b.txt")
		p.swift(from, "upload", "--segment-size", "1000", "--use-slo", "con", "slo")
		p.swift(from, "upload", "--segment-size", "1000", "con", "dlo")
		p.swift(to, "download", "con")
		files.expectIn(t, to)
		p.swift(from, "copy", "--destination", "/other/copy", "con", "slo")
		expectSame(t, "the listing", p.swift(from, "list", "other"), "copy\n")

		object := storageURL + "/other/copy"
		expectLinkStatus(t, p.swift(from, "tempurl", "--digest", "sha1", "GET", "60", object, "rotated"), http.StatusOK)
		expectLinkStatus(t, p.swift(from, "tempurl", "--digest", "sha1", "--iso8601", "GET", "60", object, "rotated"), http.StatusOK)
		expectLinkStatus(t, p.swift(from, "tempurl", "--digest", "sha256", "GET", "60", object, "rotated"), http.StatusForbidden)
		byPrefix := http.StatusOK
		if strings.HasSuffix(storageURL, "AUTH_test") { // The CLI takes the container for a part of the prefix.
			byPrefix = http.StatusForbidden
		}
		expectLinkStatus(t, p.swift(from, "tempurl", "--digest", "sha1", "--prefix-based", "GET", "60", object, "rotated"), byPrefix)

		p.swift(from, "delete", "--all")
		expectParts(t, p.swift(from, "stat"), "Containers: 0")
		p.stop()
		expectParts(t, p.log(), "signed with SHA-256, which radosgw refuses")
	})
}

func TestRadosgwWithTheSigningCommands(t *testing.T) {
	t.Parallel()
	inBothLayouts(t, func(t *testing.T, p *process, storageURL string) { //nolint:thelper // It is the test.
		object := storageURL + "/your-bucket/your-object"
		link := printed(t, "tempurl", "GET", "60", object, "secret")
		expectLinkStatus(t, link, http.StatusOK)
		expectSame(t, "explain", printed(t, "explain", link, "--key", "secret"), "good for GET and HEAD")

		for _, prefix := range []string{"", "your-"} {
			_, query, _ := strings.Cut(printed(t, "tempurl", "--prefix", "GET", "60", storageURL+"/your-bucket/"+prefix, "secret"), "?")
			expectLinkStatus(t, object+"?"+query, http.StatusOK)
			expectSame(t, "explain", printed(t, "explain", object+"?"+query, "--key", "secret"), "good for GET and HEAD")
		}

		link = printed(t, "tempurl", "--digest", "sha256", "GET", "60", object, "secret")
		expectLinkStatus(t, link, http.StatusForbidden)
		expectParts(t, runToEnd(t, command(t, binary, "explain", link, "--key", "secret")).stdout, "SHA-256, which radosgw refuses")
		printed(t, "explain", link, "--key", "secret", "--allowed-digests", "sha256")

		status, _ := printedForm(t, storageURL+"/your-bucket/in%20box/", "", "10", "1", "60", "secret").submit(t, fileTree{"one.txt": "1"})
		expectSame(t, "the form's status", status, "200")
		expectSame(t, "the upload", p.asOwner(http.MethodGet, "/your-bucket/in%20box/one.txt", "").body, "1")
	})
}

func TestRadosgwPathsCanBeReadEitherWay(t *testing.T) {
	t.Parallel()
	expectParts(t, printed(t, "tempurl", "--prefix", "--account-in-url", "GET", "60", "/swift/v1/test/con/p", "k")+"$", "temp_url_prefix=p$")
	expectParts(t, printed(t, "tempurl", "--prefix", "--no-account-in-url", "GET", "60", "/swift/v1/AUTH_con/d/p", "k")+"$", "temp_url_prefix=d/p$")
}

func TestRadosgwCommandLineMistakes(t *testing.T) {
	t.Parallel()
	for line, c := range map[string]struct {
		code int
		want string
	}{
		"serve --ephemeral --listen 0 --account-in-url":     {1, "needs --dialect radosgw"},
		"serve --ephemeral --listen 0 --dialect ceph":       {2, "not swift or radosgw"},
		"tempurl GET 60 /swift/v1/con k":                    {1, "/swift/v1/CONTAINER/OBJECT"},
		"tempurl GET 60 /swift/v1/AUTH_test/con k":          {1, "/swift/v1/ACCOUNT/CONTAINER/OBJECT"},
		"tempurl --ip-range ::1 GET 60 /swift/v1/con/obj k": {1, "no IP ranges"},
		"form-signature /swift/v1/AUTH_test back 1 1 60 k":  {1, "/swift/v1/ACCOUNT/CONTAINER"},
	} {
		t.Run(line, func(t *testing.T) {
			t.Parallel()
			runToEnd(t, command(t, binary, strings.Fields(line)...)).expectComplaint(t, c.code, c.want)
		})
	}
}

func TestRadosgwUnderExec(t *testing.T) {
	t.Parallel()
	for name, args := range map[string][]string{
		"health":   {"--", binary, "health"},
		"v1":       {"--", "swift", "auth"},
		"keystone": {"--keystone", "--", "swift", "auth"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			cmd := command(t, binary, append([]string{"exec"}, args...)...)
			cmd.Env = append(cmd.Env, "OBJSTORE_DIALECT=radosgw", "OBJSTORE_ACCOUNT_IN_URL=true")
			if name == "health" {
				output(t, cmd)
				return
			}
			need(t, "swift")
			expectParts(t, output(t, cmd), "/swift/v1/AUTH_test\n")
		})
	}
}
