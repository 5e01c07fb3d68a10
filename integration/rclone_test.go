package integration

import (
	"net/http"
	"os/exec"
	"testing"
)

// rcloneRemote makes "store:" the server that the ST_* or OS_* variables name.
func rcloneRemote() []string {
	return []string{"RCLONE_CONFIG_STORE_TYPE=swift", "RCLONE_CONFIG_STORE_ENV_AUTH=true"}
}

func (p *process) rclone(args ...string) *exec.Cmd {
	p.t.Helper()
	cmd := p.command("rclone", args...)
	cmd.Env = append(cmd.Env, rcloneRemote()...)
	return cmd
}

func TestRcloneSyncsChecksAndPurgesWithSegments(t *testing.T) {
	t.Parallel()
	p := serve(t, "--ephemeral")
	files := awkwardFiles()
	files["big.bin"] = noise(2_500_000)
	// A retry would hide a wrong answer.
	rclone := func(args ...string) *exec.Cmd {
		return p.rclone(append(args, "--swift-chunk-size", "1M", "--retries", "1", "--low-level-retries", "1")...)
	}
	segments := func() string {
		return p.asOwner(http.MethodHead, "/c_segments", "").header.Get("X-Container-Object-Count")
	}
	output(t, rclone("sync", files.write(t), "store:c"))
	expectSame(t, "the segments", segments(), "3")

	delete(files, "plain.txt")
	files["big.bin"] = noise(1_500_000)
	changed := files.write(t)
	if got := runToEnd(t, rclone("check", changed, "store:c")); got.code == 0 {
		t.Errorf("check saw no change: %+v", got)
	}
	output(t, rclone("sync", changed, "store:c"))
	expectSame(t, "the segments after a replacement", segments(), "2")
	output(t, rclone("check", changed, "store:c"))
	downloads := t.TempDir()
	output(t, rclone("copy", "store:c", downloads))
	files.expectIn(t, downloads)

	output(t, rclone("purge", "store:c"))
	expectSame(t, "the container's status", p.asOwner(http.MethodHead, "/c", "").status, http.StatusNotFound)
	expectSame(t, "the objects left", p.asOwner(http.MethodHead, "", "").header.Get("X-Account-Object-Count"), "0")
}
