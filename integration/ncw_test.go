package integration

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// goTool returns a go command with the caller's caches, run in this module.
func goTool(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), need(t, "go"), args...)
	cmd.Env = append(cleanEnv(), "CGO_ENABLED=0")
	return cmd
}

func TestNcwSwiftPassesItsOwnSuiteAsItDoesAgainstSwift(t *testing.T) {
	t.Parallel()
	p := serve(t, "--ephemeral")
	suite := goTool(t, "test", "-count=1", "-vet=off", "-v", "github.com/ncw/swift/v2")
	suite.Env = append(suite.Env, "SWIFT_AUTH_URL="+p.variable("ST_AUTH"), "SWIFT_API_USER=test:tester", "SWIFT_API_KEY=testing")
	report := output(t, suite)
	count := func(verdict string) int { return strings.Count(report, "\n--- "+verdict+": ") }
	if count("PASS") != 127 || count("SKIP") != 3 {
		skips := regexp.MustCompile(`.*\n--- SKIP.*\n`).FindAllString(report, -1)
		t.Errorf("%d passed and %d skipped, want 127 and 3:\n%s", count("PASS"), count("SKIP"), strings.Join(skips, ""))
	}
	// Without its variables, the suite would pass against a fake of its own.
	p.stop()
	expectParts(t, p.log(), "method=PUT path=/v1/AUTH_test/GoSwiftUnitTest")
}
