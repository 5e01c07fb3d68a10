//go:build !linux

package store

import "errors"

const canSyncAll = false

func syncAll(string) error { return errors.ErrUnsupported }
