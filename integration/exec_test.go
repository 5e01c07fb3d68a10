package integration

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// execCommand returns "objstore exec", and the folder that it has as TMPDIR.
func execCommand(t *testing.T, args ...string) (cmd *exec.Cmd, temp string) {
	t.Helper()
	cmd, temp = command(t, binary, append([]string{"exec"}, args...)...), t.TempDir()
	cmd.Env = append(cmd.Env, "TMPDIR="+temp)
	return cmd, temp
}

func TestExecReplacesTheVariablesThatSteerClients(t *testing.T) {
	t.Parallel()
	for flags, want := range map[string]string{
		"--user a:b=c": "COST_CENTRE=kept OBJSTORE_URL=URL ST_AUTH=URL/auth/v1.0 ST_KEY=c ST_USER=a:b",
		"--user a:b=c --keystone": "COST_CENTRE=kept OBJSTORE_URL=URL OS_AUTH_URL=URL/v3 OS_DOMAIN_NAME=Default OS_IDENTITY_API_VERSION=3 OS_PASSWORD=c " +
			"OS_PROJECT_DOMAIN_NAME=Default OS_PROJECT_NAME=a OS_REGION_NAME=RegionOne OS_USERNAME=b OS_USER_DOMAIN_NAME=Default",
	} {
		t.Run(flags, func(t *testing.T) {
			t.Parallel()
			cmd, _ := execCommand(t, append(strings.Fields(flags), "--", need(t, "env"))...)
			cmd.Env = append(cmd.Env, "OS_CLOUD=real", "OS_STORAGE_URL=real", "OS_PASSWORD=real", "ST_AUTH_VERSION=3", "ST_KEY=real", "OBJSTORE_URL=old", "COST_CENTRE=kept")
			all := regexp.MustCompile(`http://127\.0\.0\.1:\d+`).ReplaceAllString(output(t, cmd), "URL")
			got := regexp.MustCompile(`(?m)^(OS|ST|OBJSTORE|COST)_.*`).FindAllString(all, -1)
			slices.Sort(got)
			expectSame(t, "the variables", strings.Join(got, " "), want)
		})
	}
}

func TestExecEndsAsItsCommandDoes(t *testing.T) {
	t.Parallel()
	need(t, "sh")
	for name, c := range map[string]struct {
		args []string
		want ending
	}{
		"streams":               {[]string{"--", "sh", "-c", "cat; echo err >&2"}, ending{0, "in\n", "err\n"}},
		"exit code":             {[]string{"--tls", "--", "sh", "-c", "exit 42"}, ending{code: 42}},
		"killed":                {[]string{"--", "sh", "-c", "kill -9 $$"}, ending{code: 137}},
		"without --":            {[]string{"sh", "-c", "exit 3"}, ending{code: 3}},
		"arguments as they are": {[]string{"--", "printf", "[%s]", "a,b", `c\,`, "", "--help", "--", "caf\xe9", " d "}, ending{stdout: "[a,b][c\\,][][--help][--][caf\xe9][ d ]"}},
		"a server to talk to":   {[]string{"--", binary, "health"}, ending{}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			cmd, temp := execCommand(t, c.args...)
			cmd.Stdin = strings.NewReader("in\n")
			expectSame(t, "the ending", runToEnd(t, cmd), c.want)
			expectEmptyFolder(t, temp)
			expectEmptyFolder(t, cmd.Dir)
		})
	}
}

func TestExecExitsAsAShellDoesForWhatItCannotRun(t *testing.T) {
	t.Parallel()
	for program, code := range map[string]int{"no-such-program": 127, "./no-such-file": 127, t.TempDir(): 126} {
		cmd, temp := execCommand(t, "--", program)
		runToEnd(t, cmd).expectComplaint(t, code, program)
		expectEmptyFolder(t, temp)
	}
}

func TestExecKeepsItsLogOffStdout(t *testing.T) {
	t.Parallel()
	cmd, _ := execCommand(t, "--log-level", "debug", "--container", "c", "--", need(t, "swift"), "list")
	got := runToEnd(t, cmd)
	expectSame(t, "stdout", got.stdout, "c\n")
	expectParts(t, got.stderr, "path=/v1/AUTH_test")
}
