package integration

import (
	"bufio"
	"encoding/json"
	"net/http"
	"net/url"
	"os/exec"
	"strings"
	"testing"
)

func TestServeSaysWhatToDoWhenItCannotStart(t *testing.T) {
	t.Parallel()
	data := t.TempDir()
	address := strings.TrimPrefix(serve(t, "--data", data).url, "http://")
	for name, c := range map[string]struct {
		args []string
		code int
		want []string
	}{
		"port in use":        {[]string{"--listen", address}, 1, []string{address + " is in use", "--listen"}},
		"data folder in use": {[]string{"--listen", "0", "--data", data}, 1, []string{data, "in use", "use another folder"}},
		"a file as a folder": {[]string{"--listen", "0", "--data", binary}, 1, []string{"data folder " + binary}},
		"malformed flag":     {[]string{"--listen", "0", "--token-life", "soon"}, 2, []string{"--token-life", "such as 90s"}},
		"malformed user":     {[]string{"--listen", "0", "--user", "me"}, 1, []string{"ACCOUNT:USER[:ROLE]=KEY"}},
		"unknown flag":       {[]string{"--lisen", "0"}, 2, []string{`did you mean "--listen"`}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			cmd := command(t, binary, c.args...)
			runToEnd(t, cmd).expectComplaint(t, c.code, c.want...)
			expectEmptyFolder(t, cmd.Dir)
		})
	}
}

func TestServeWarnsOfDefaultUsersBeyondLoopback(t *testing.T) {
	t.Parallel()
	for flags, want := range map[string]bool{"--listen 0.0.0.0:0": true, "--listen 0.0.0.0:0 --user a:b=c": false, "--listen localhost:0": false} {
		t.Run(flags, func(t *testing.T) {
			t.Parallel()
			p := serve(t, append(strings.Fields(flags), "--ephemeral")...)
			p.stop()
			expectSame(t, "the warning", strings.Contains(p.log(), `level=WARN msg="listening beyond loopback`), want)
			expectParts(t, p.url, "http://127.0.0.1:")
		})
	}
}

func TestServeTakesAnEnvFileAndPrintsLinesForAShell(t *testing.T) {
	t.Parallel()
	const key = `it's $(a) "key"`
	cmd := command(t, binary)
	cmd.Env = append(cmd.Env, "OBJSTORE_LISTEN=127.0.0.1:0\r", "OBJSTORE_USER=me:myself="+key+"\r", "OBJSTORE_CONTAINER=a, b\r", "OBJSTORE_TLS=", "OBJSTORE_DATA=")
	lines, exports := startReading(t, cmd), ""
	for !strings.Contains(exports, "OBJSTORE_URL") {
		exports += nextLine(t, lines) + "\n"
	}
	need(t, "swift")
	expectSame(t, "the containers", output(t, command(t, "sh", "-c", exports+"swift list")), "a\nb\n")

	check := command(t, binary, "check")
	check.Dir = cmd.Dir // Both default to the same folder.
	runToEnd(t, check).expectComplaint(t, 1, "objstore-data", "stop the server first")
}

// startReading starts a command that is killed when the test ends, and returns its stdout.
func startReading(t *testing.T, cmd *exec.Cmd) *bufio.Scanner {
	t.Helper()
	stdout, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() }) // The test's context has ended it.
	return bufio.NewScanner(stdout)
}

func nextLine(t *testing.T, lines *bufio.Scanner) string {
	t.Helper()
	if !lines.Scan() {
		t.Fatalf("the output ended early (%v)", lines.Err())
	}
	return lines.Text()
}

func TestJSONLogHasALineForEachRequest(t *testing.T) {
	t.Parallel()
	p := serve(t, "--ephemeral", "--log-format", "json")
	const path = "/v1/AUTH_test/c/\"a\"\nb"
	id := fetch(t, http.MethodGet, p.url+(&url.URL{Path: path}).EscapedPath(), nil).header.Get("X-Trans-Id")
	p.stop()
	type entry struct {
		Level, Method, Path, ID string
		Status                  int
	}
	var got entry
	for line := range strings.Lines(p.log()) {
		var e entry
		if err := json.Unmarshal([]byte(line), &e); err != nil {
			t.Errorf("%q is not JSON: %v", line, err)
		} else if e.ID == id {
			got = e
		}
	}
	expectSame(t, "the request's line", got, entry{"WARN", http.MethodGet, path, id, http.StatusUnauthorized})
}
