package store

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// inChild reports whether this is a process of the test's own, which it may put
// limits on. If not, it runs the test in one and passes on the outcome.
func inChild(t *testing.T, attr *syscall.SysProcAttr) bool {
	t.Helper()
	const marker = "OBJSTORE_TEST_CHILD"
	if os.Getenv(marker) == t.Name() {
		return true
	}
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.timeout=2m", "-test.run=^"+t.Name()+"$")
	cmd.Env, cmd.SysProcAttr = append(os.Environ(), marker+"="+t.Name()), attr
	out, err := cmd.CombinedOutput()
	if cmd.Process == nil || strings.Contains(string(out), "--- SKIP") {
		t.Skipf("this machine does not allow it: %v\n%s", err, out)
	}
	if err != nil || !strings.Contains(string(out), "--- PASS") {
		t.Errorf("%v\n%s", err, out)
	}
	return false
}

// openDurable is a rig with nothing between it and the real file system.
func openDurable(t *testing.T, dir string) *rig {
	t.Helper()
	s, err := Open(dir, Options{})
	if err != nil {
		t.Fatal(err)
	}
	r := &rig{Handle: s.As(resellerGrant()), t: t, dir: dir}
	t.Cleanup(func() {
		if checked, faults := r.check(); faults != nil || checked.Orphans != nil {
			t.Errorf("the test left the faults %q and the orphans %v", faults, checked.Orphans)
		}
	})
	r.putContainer("c", ContainerChange{})
	s.reserve.refill()
	return r
}

// fill puts objects until there is no room, and returns their names.
func (r *rig) fill(text string) (names []string) {
	r.t.Helper()
	for i := range 5000 {
		name := fmt.Sprintf("c/%d-%0900d", len(text), i)
		err := r.tryPut(name, text)
		if errors.Is(err, ErrFull) {
			return names
		}
		r.must(err)
		names = append(names, name)
	}
	r.t.Fatalf("the disk never filled")
	return nil
}

func TestARealDiskThatFills(t *testing.T) {
	t.Parallel()
	if !inChild(t, &syscall.SysProcAttr{
		Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNS, // No other process sees the mount.
		UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
	}) {
		return
	}
	disk := t.TempDir()
	if err := syscall.Mount("tmpfs", disk, "tmpfs", 0, "size=3m"); err != nil {
		t.Skip(err)
	}
	t.Cleanup(func() { _ = syscall.Unmount(disk, syscall.MNT_DETACH) })

	// The first start meets a disk with room for half of a new metadata file.
	dir, ballast := filepath.Join(disk, "data"), filepath.Join(disk, "ballast")
	if err := os.WriteFile(ballast, make([]byte, 3<<20-os.Getpagesize()), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Open(dir, Options{}); !errors.Is(err, syscall.ENOSPC) {
		t.Fatalf("Open = %v, want no space", err)
	}
	if err := os.Remove(ballast); err != nil {
		t.Fatal(err)
	}

	r, text := openDurable(t, dir), strings.Repeat("x", 300<<10)
	for range 2 {
		large := r.fill(text)
		empty := r.fill("") // These have no blobs, so it is bbolt that runs out of room.
		if len(large) == 0 || len(empty) == 0 {
			t.Fatalf("there was room for %d large and %d empty objects", len(large), len(empty))
		}
		r.wantText(large[0], text)
		// A client that keeps writing takes whatever room there is between the deletes.
		for i, name := range empty {
			r.must(r.deleteObject(name))
			if err := r.tryPut(fmt.Sprint("c/more", i), "text"); !errors.Is(err, ErrFull) {
				r.must(err)
			}
		}
		for _, name := range large {
			r.must(r.deleteObject(name))
		}
	}
	r.putText("c/resumed", text)

	r.fill(text)
	r.fill("")
	(&seeder{r: r}).reset(1)
}

func TestAMetadataFileThatCannotGrow(t *testing.T) {
	t.Parallel()
	if !inChild(t, nil) {
		return
	}
	r := openDurable(t, t.TempDir())
	r.putText("c/kept", "text")
	var limit syscall.Rlimit
	r.must(syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	r.must(syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 128 << 10, Max: limit.Max}))
	names := r.fill("")
	r.wantText("c/kept", "text")
	r.must(syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))

	r.putText("c/resumed", "text")
	if c, _, err := r.Container(rigPath("c"), Listing{}); err != nil || c.Usage.Objects != int64(len(names)+2) {
		t.Errorf("the container holds %+v, %v; want %d objects", c.Usage, err, len(names)+2)
	}
}
