package store

import (
	"os"

	"golang.org/x/sys/unix"
)

const canSyncAll = true

// syncAll makes every file durable on the file system that holds dir.
func syncAll(dir string) error {
	f, err := os.Open(dir)
	if err != nil {
		return err
	}
	defer f.Close()
	return os.NewSyscallError("syncfs", unix.Syncfs(int(f.Fd())))
}
