//go:build !linux

package storage

import "os"

func openFile(name string, flag int) (*os.File, error) { return os.OpenFile(name, flag, fileMode) }
