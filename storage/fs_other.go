//go:build !linux

package storage

import "os"

func openFile(name string, flag int) (*os.File, error) { return os.OpenFile(name, flag, fileMode) }

// startWriteBack does nothing: only Linux can start a write-back without waiting for it.
func startWriteBack(*os.File, int64, int64) {}
