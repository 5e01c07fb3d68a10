package integration

import (
	"encoding/json"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/google/go-cmp/cmp"
)

// journalled is the part of a journal's entry that a repeated request must have again.
type journalled struct {
	Method, Path, Query string
	Status              int
	Headers             map[string]string `json:"request_headers"`
	Bytes               int               `json:"request_bytes"`
}

func (c *userCode) journal(query string) (requests []journalled) {
	c.t.Helper()
	r := fetch(c.t, http.MethodGet, c.url+"/_objstore/requests?"+query, nil, "X-Auth-Token", c.token)
	if err := json.Unmarshal([]byte(r.body), &requests); err != nil {
		c.t.Fatalf("the journal: %v: %s", err, r.body)
	}
	return requests
}

// openRequest opens the newest request whose row has the text.
func (b *tab) openRequest(text string) {
	b.t.Helper()
	route := b.await(script("within('tbody tr').find((row) => row.textContent.includes(%s))?.querySelector('a').hash", text))
	b.visit(route)
}

// The server is a plain one, with no control API.
func consoleRequests(b *tab, auth string) {
	t := b.t
	code := b.serveWith(auth, "--data", t.TempDir(), "--container", "c", "--temp-url-key", "secret")
	b.enter(code.process, "#/requests")
	b.sees("Waiting for requests")

	other := *code
	other.token, other.storageURL = code.logInBy(auth, "test2", "tester2", "testing2")
	other.put("/theirs", "")
	code.put("/c/note", "hello", "X-Object-Meta-By", "<b>me</b>")
	code.put("/c", "", "X-Container-Meta-Access-Control-Allow-Origin", "localhost")
	link := printed(t, "tempurl", "--absolute", "GET", "4000000000", code.storageURL+"/c/note", "another key")
	fetch(t, http.MethodGet, link, nil)
	b.sees("3 requests")

	b.openRequest("/c/note?temp_url_sig")
	expectSame(t, "the text to sign", b.text(".signed"), "GET\n4000000000\n"+strings.TrimPrefix(code.storageURL, code.url)+"/c/note")
	expectParts(t, b.text("aside"), "401", "mismatch", "Www-Authenticate")
	expectParts(t, b.text(".curl"), `temp_url_sig='"$SIGNATURE"`)

	b.fill("method", "PUT", "outcome", "problems")
	b.sees("1 request")
	b.openRequest("PUT")
	expectParts(t, b.text("aside .caution"), "no origin will match")

	b.fill("outcome", "2xx", "filter", "NOTE")
	b.openRequest("/c/note")
	details := b.text("aside")
	expectParts(t, details, "201", " ms", "test:tester", "Request body5 bytes", "X-Object-Meta-By<b>me</b>", "X-Auth-TokenREDACTED", "Etag5d41402abc4b2a76b9719d911017c592")
	if strings.Contains(details, code.token) {
		t.Error("the page shows the token")
	}
	b.act("Copy", "Copied")
	b.visit("#/requests?request=5000")
	b.sees("No such request")
}

// Each command is run by a shell, and must make the request that it was made from, and do nothing else.
func consoleCurl(b *tab) {
	t := b.t
	need(t, "curl")
	code := b.serveWith("tempauth", "--ephemeral", "--container", "c", "--temp-url-key", "secret", "--path-prefix", "/object")
	b.enter(code.process, "#/requests")
	const awkward = "-o it's \"$(touch ran)\" `touch ran` \\ é日本 [1-3] {a,b} * ? # ! %41 REDACTED"
	name := "/c/" + url.PathEscape(awkward+"\n'; touch ran\n") + "/../x"
	agent := []string{"User-Agent", "app", "Accept", "*/*"}
	code.put(name, "hello", append(agent, "X-Object-Meta-Note", awkward+"\t\u202e", "X-Object-Meta-Empty", "")...)
	code.send(http.MethodHead, name, "", agent...)
	code.send(http.MethodGet, "/c?prefix=[1-3]{a,b}'$(touch%20ran)'&HOME=hidden", "", agent...)
	code.send("COPY", name, "", append(agent, "Destination", "c/copy")...)
	sent := code.journal("")

	run := func(command string, variables ...string) string {
		cmd := code.command("sh", "-c", command)
		body := filepath.Join(fileTree{"a file.txt": "hello"}.write(t), "a file.txt")
		cmd.Env = append(cmd.Env, append(variables, "TOKEN="+code.token, "FILE="+body)...)
		out := output(t, cmd)
		if made, _ := os.ReadDir(cmd.Dir); len(made) > 0 {
			t.Errorf("this made the file %s:\n%s", made[0].Name(), command)
		}
		return out
	}
	b.sees("4 requests")
	for _, want := range sent {
		b.openRequest(want.Method)
		command := b.text(".curl")
		run(command)
		journal := code.journal("")
		delete(want.Headers, "Accept-Encoding")
		if diff := cmp.Diff(want, journal[len(journal)-1]); diff != "" || strings.Contains(command, "$HOME") || strings.ContainsAny(command, "\t\u202e") {
			t.Errorf("%s\nmade another request, or is not safe to paste (-want +got):\n%s", command, diff)
		}
	}

	fields := []string{"REDIRECT=", "MAX_FILE_SIZE=9", "MAX_FILE_COUNT=1", "EXPIRES=4000000000"}
	signature := b.eval(`import('./js/api/hmac.js').then(async ({ hmac }) => {
		const { hex, utf8 } = await import('./js/api/bytes.js');
		return hex(hmac('sha256', utf8('secret'), utf8('/v1/AUTH_test/c/\n\n9\n1\n4000000000')));
	})`)
	fetch(t, http.MethodPost, code.storageURL+"/c/", strings.NewReader("--b--\r\n"), "Content-Type", "multipart/form-data; boundary=b")
	b.openRequest("POST")
	expectParts(t, run(b.text(".curl"), append(fields, "SIGNATURE="+signature)...), "201 Created")
	expectSame(t, "the form's file", code.send(http.MethodGet, "/c/a%20file.txt", "").body, "hello")
}

func consoleFollowsWrites(b *tab, auth string) {
	t := b.t
	code := b.serveWith(auth, "--ephemeral")
	b.enter(code.process, "")
	b.sees("No containers yet")
	code.put("/c", "")
	code.put("/c/a", "first")
	b.click("c")
	b.click("Select a")
	b.click("a")
	b.sees("first")

	admin, _ := code.logInBy(auth, "admin", "admin", "admin")
	fetch(t, http.MethodPost, code.url+"/_objstore/faults", strings.NewReader(`{"method": "GET", "path": "*/c", "status": 503, "times": 1}`), "X-Auth-Token", admin)
	listings := len(code.journal("method=GET"))
	b.eval("(window.row = document.querySelector('tbody tr'), true)")
	code.put("/c/b", "")
	b.lists("a", "b")
	expectSame(t, "the row that did not change", b.eval("row.isConnected && row.querySelector('input').checked"), "true")
	code.put("/c/a", "second")
	code.send(http.MethodDelete, "/c/b", "")
	b.lists("a")
	b.sees("second")
	expectSame(t, "the GETs in the journal", len(code.journal("method=GET")), listings)
	expectSame(t, "the listing that the fault was meant for", code.send(http.MethodGet, "/c", "").status, http.StatusServiceUnavailable)

	// Two reads of the journal from now, the console has caught up. After that, the user's reads must cause no request.
	since := func(path string) string {
		return script("performance.getEntriesByType('resource').filter((e) => e.startTime > start && e.name.includes(%s)).length", path)
	}
	b.eval("performance.clearResourceTimings()")
	for range 2 {
		b.eval("window.start = performance.now()")
		code.send(http.MethodGet, "/c/a", "")
		b.await(since("/_objstore/requests") + " >= 2")
	}
	expectSame(t, "the console's requests while nothing is written", b.eval(since("/v1/")), "0")
	code.stop()
	if log := code.log(); strings.Contains(log, "warning=") || strings.Contains(log, "/_objstore/requests") {
		t.Errorf("the log has a warning, or the console's reads of the journal:\n%s", log)
	}
}
