package filelock

import (
	"errors"
	"io/fs"
	"os"

	"golang.org/x/sys/windows"
)

const canRemoveOpen = false

// openLocked uses an open handle as the lock: while there is one, the right to delete is refused.
func openLocked(path string) (*os.File, error) {
	name, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return nil, err
	}
	const shareAll = windows.FILE_SHARE_READ | windows.FILE_SHARE_WRITE | windows.FILE_SHARE_DELETE
	probe, err := windows.CreateFile(name, windows.DELETE, shareAll, nil, windows.OPEN_EXISTING, windows.FILE_FLAG_BACKUP_SEMANTICS, 0)
	if errors.Is(err, windows.ERROR_SHARING_VIOLATION) {
		return nil, ErrHeld
	} else if err != nil {
		return nil, &fs.PathError{Op: "lock", Path: path, Err: err}
	}
	if err := windows.CloseHandle(probe); err != nil {
		return nil, err
	}
	return os.Open(path)
}

// Owned reports whether a file belongs to this process's user. It is for the
// folder of temporary files, and here each user has their own.
func Owned(fs.FileInfo) bool { return true }
