package integration

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"
)

// fixture is a running "objstore fixture".
type fixture struct {
	URL          string
	Env          map[string]string
	ControlToken string `json:"control_token"`

	cmd   *exec.Cmd
	stdin io.Closer
	temp  string
}

func startFixture(t *testing.T, stderr *os.File, flags ...string) *fixture {
	t.Helper()
	f := &fixture{cmd: command(t, binary, append([]string{"fixture"}, flags...)...), temp: t.TempDir()}
	f.cmd.Env, f.cmd.Stderr = append(f.cmd.Env, "TMPDIR="+f.temp, "OBJSTORE_DATA=precious"), stderr
	var err error
	if f.stdin, err = f.cmd.StdinPipe(); err == nil {
		err = json.Unmarshal([]byte(nextLine(t, startReading(t, f.cmd))), f)
	}
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// end closes stdin, and expects a clean exit that leaves nothing.
func (f *fixture) end(t *testing.T) {
	t.Helper()
	if err := errors.Join(f.stdin.Close(), f.cmd.Wait()); err != nil {
		t.Error(err)
	}
	expectEmptyFolder(t, f.temp)
	expectEmptyFolder(t, f.cmd.Dir)
}

func TestAFixturesTokenOutlastsTheClockAndResets(t *testing.T) {
	t.Parallel()
	f := startFixture(t, os.Stderr, "--auth", "keystone", "--log-level", "error")
	expectSame(t, "the auth URL", f.Env["OS_AUTH_URL"], f.URL+"/v3")
	for _, step := range [][2]string{{"clock", `{"advance":"999d"}`}, {"reset", ""}, {"accounts", ""}} {
		expectSame(t, step[0], fetch(t, http.MethodPost, f.URL+"/_objstore/"+step[0], strings.NewReader(step[1]), "X-Auth-Token", f.ControlToken).status/100, 2)
	}
	expectSame(t, "a request for data", fetch(t, http.MethodGet, f.URL+"/v1/AUTH_test", nil, "X-Auth-Token", f.ControlToken).status, http.StatusUnauthorized)
	f.end(t)
}

func TestAFixtureNeedsNoReaderOfItsLog(t *testing.T) {
	t.Parallel()
	for _, closed := range []bool{false, true} {
		reader, writer, err := os.Pipe()
		if err != nil {
			t.Fatal(err)
		}
		defer reader.Close()
		f := startFixture(t, writer)
		if writer.Close(); closed {
			reader.Close()
		}
		for range 600 { // Their lines fill the pipe and the backlog.
			expectSame(t, "a refusal", fetch(t, http.MethodGet, f.URL+"/v1/AUTH_test/c/"+strings.Repeat("n", 2000), nil).status, http.StatusUnauthorized)
		}
		f.end(t)
	}
}

func TestThePrintedLinesLeaveNoWayToProduction(t *testing.T) {
	t.Parallel()
	for flag, want := range map[string]string{"--ephemeral": "ST_AUTH=http://127.0.0.1:", "--keystone": "OS_AUTH_URL=http://127.0.0.1:"} {
		var lines string
		for printed := startReading(t, command(t, binary, "--listen", "0", "--ephemeral", flag)); !strings.Contains(lines, "OBJSTORE_URL"); {
			lines += nextLine(t, printed) + "\n"
		}
		shell := command(t, "sh", "-ec", lines+"env")
		for _, name := range strings.Fields("OS_AUTH_URL OS_STORAGE_URL OS_CLOUD OS_APPLICATION_CREDENTIAL_ID ST_AUTH ST_AUTH_VERSION " +
			"RCLONE_SWIFT_AUTH RCLONE_SWIFT_AUTH_VERSION RCLONE_SWIFT_USER RCLONE_SWIFT_KEY RCLONE_SWIFT_APPLICATION_CREDENTIAL_SECRET") {
			shell.Env = append(shell.Env, name+"=production")
		}
		shell.Env = append(shell.Env, "COST_CENTRE=kept", "RCLONE_SWIFT_ENV_AUTH=true")
		left := output(t, shell)
		if expectParts(t, left, want, "COST_CENTRE=kept", "RCLONE_SWIFT_ENV_AUTH=true"); strings.Contains(left, "=production") {
			t.Errorf("with %s the shell is left with:\n%s", flag, left)
		}
	}
}
