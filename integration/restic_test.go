package integration

import "testing"

func TestResticBacksUpChecksAndRestores(t *testing.T) {
	t.Parallel()
	p := serve(t, "--ephemeral")
	files := awkwardFiles()
	files["big.bin"] = noise(3_000_000)
	source, restored := files.write(t), t.TempDir()
	restic := func(args ...string) string {
		cmd := p.command("restic", append(args, "--repo", "swift:backups:/repo", "--no-cache")...)
		cmd.Dir, cmd.Env = source, append(cmd.Env, "RESTIC_PASSWORD=password")
		return output(t, cmd)
	}
	restic("init")
	restic("backup", ".")
	expectParts(t, restic("check", "--read-data"), "no errors were found")
	restic("restore", "latest", "--target", restored)
	files.expectIn(t, restored)
}
