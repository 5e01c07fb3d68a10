package integration

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"
)

type agileKeys struct {
	Access string `json:"access_key"`
	Secret string `json:"secret_key"`
	token  string
}

// agileKeys logs in, and makes the account's key pair.
func (p *process) agileKeys(user, key string) agileKeys {
	p.t.Helper()
	token := fetch(p.t, http.MethodPost, p.url+"/account/login", nil, "X-Agile-Username", user, "X-Agile-Password", key).header.Get("X-Agile-Token")
	call := fmt.Sprintf(`{"jsonrpc":"2.0","id":1,"method":"initKeyPair","params":{"token":%q}}`, token)
	answer := fetch(p.t, http.MethodPost, p.url+"/jsonrpc2", strings.NewReader(call))
	reply := struct{ Result agileKeys }{agileKeys{token: token}}
	if err := json.Unmarshal([]byte(answer.body), &reply); err != nil || reply.Result.Secret == "" {
		p.t.Fatalf("initKeyPair got %s (%v)", answer.body, err)
	}
	return reply.Result
}

// agileGuideSigner follows the steps of Agile's guide with Python's own library.
// The guide's text encodes the terms, and its sample does not.
const agileGuideSigner = `
import base64, hmac, sys, time, urllib.parse
style, access_key, secret, *headers = sys.argv[1:]
terms = {"access_key": access_key, "expiry": int(time.time()) + 600}
for header in headers:
    name, value = header.split(": ", 1)
    terms[name[len("X-Agile-"):].lower()] = value
quote = urllib.parse.quote_plus if style == "encoded" else str
text = "/post/raw?" + "&".join(name + "=" + quote(str(terms[name])) for name in sorted(terms))
mac = hmac.digest(secret.encode(), text.encode(), "sha256")
print("X-Agile-Signature: " + text + "&signature=" + base64.b64encode(mac).decode(), end="")`

// curlToAgile posts a body to /post/raw, and returns the HTTP status and Agile's.
func curlToAgile(t *testing.T, p *process, body string, headers ...string) string {
	t.Helper()
	args := []string{"--silent", "--include", "--data-binary", body, p.url + "/post/raw"}
	for _, header := range headers {
		args = append(args, "-H", header)
	}
	answer := output(t, command(t, "curl", args...))
	_, agileStatus, _ := strings.Cut(answer, "X-Agile-Status: ")
	agileStatus, _, _ = strings.Cut(agileStatus, "\r")
	return strings.Fields(answer)[1] + " " + agileStatus
}

func TestAgileTakesTheGuidesRecipeOnce(t *testing.T) {
	t.Parallel()
	for _, style := range []string{"encoded", "plain"} {
		t.Run(style, func(t *testing.T) {
			t.Parallel()
			p := serve(t, "--ephemeral")
			keys := p.agileKeys("test:tester", "testing")
			headers := []string{"X-Agile-Directory: /", "X-Agile-Basename: test file.txt", "X-Agile-Content-Detect: name"}
			signature := output(t, command(t, "python3", append([]string{"-c", agileGuideSigner, style, keys.Access, keys.Secret}, headers...)...))
			expectSame(t, "with a header left out", curlToAgile(t, p, "wrong", signature, headers[0], headers[1]), "403 -10001")
			headers = append(headers, signature)
			expectSame(t, "as signed", curlToAgile(t, p, "first", headers...), "200 0")
			expectSame(t, "again", curlToAgile(t, p, "second", headers...), "403 -10001")
			expectSame(t, "the file", p.asOwner(http.MethodGet, "/agile/test%20file.txt", "").body, "first")
		})
	}
}

func TestAgileUploadReachesSwiftAndStaysSpentAfterAKill(t *testing.T) {
	t.Parallel()
	flags := []string{"--data", t.TempDir(), "--temp-url-key", "key"}
	p := serve(t, flags...)
	keys := p.agileKeys("test:tester", "testing")
	signed := func(life string) []string {
		headers := []string{"X-Agile-Directory: /dir", "X-Agile-Basename: file", "X-Agile-Recursive: true"}
		return append(headers, printed(t, "agile-signature", "/post/raw", life, keys.Access, keys.Secret, "-H", headers[0], "-H", headers[1], "-H", headers[2]))
	}
	used, unused := signed("1h"), signed("2h")
	expectSame(t, "the upload", curlToAgile(t, p, "hello", used...), "200 0")
	p.kill()

	p = serve(t, flags...)
	expectSame(t, "the replay", curlToAgile(t, p, "replayed", used...), "403 -10001")
	expectSame(t, "an expired signature", curlToAgile(t, p, "late", signed("2020-01-01")...), "403 -10001")
	expectSame(t, "the download by link", curlOK(t, printed(t, "tempurl", "GET", "1h", p.url+"/v1/AUTH_test/agile/dir/file", "key")), "hello")
	downloads := t.TempDir()
	p.swift(downloads, "download", "agile", "dir/file")
	fileTree{"dir/file": "hello"}.expectIn(t, downloads)
	expectSame(t, "a signature from before the kill", curlToAgile(t, p, "new", unused...), "200 0")
}
