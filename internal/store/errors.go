package store

import (
	"errors"
	"fmt"
	"runtime"
	"syscall"

	"github.com/objstore/objstore/internal/store/upkeep"
)

// The ways in which a call fails, beside an *auth.Refusal and the types below.
var (
	ErrBadName        = errors.New("a name is not UTF-8, or holds NUL")
	ErrNoAccount      = errors.New("no such account")
	ErrAccountDeleted = errors.New("the account was deleted")
	ErrNoContainer    = errors.New("no such container")
	ErrNoObject       = errors.New("no such object")
	ErrNotEmpty       = errors.New("the container is not empty")
	ErrExists         = errors.New("the object exists")
	ErrChecksum       = errors.New("the ETag is not the MD5 of the body")
	ErrTooLarge       = errors.New("the object is too large")
	ErrIncomplete     = errors.New("the body could not be read to its end")
	ErrFull           = errors.New("the disk is full")
	ErrFolderGone     = upkeep.ErrGone
	ErrDamaged        = errors.New("stored data is damaged (see objstore check --repair)")
)

// InvalidError is input that breaks a rule. Its text is Swift's.
type InvalidError string

func invalidf(format string, args ...any) error { return InvalidError(fmt.Sprintf(format, args...)) }

func (e InvalidError) Error() string { return string(e) }

// LimitError is a manifest that passes one of the cluster's limits. Its text is Swift's.
type LimitError string

func (e LimitError) Error() string { return string(e) }

// AttributeError is the InvalidError of an object's name, content type, target or segments, or of any metadata.
type AttributeError string

func attributeErrorf(format string, args ...any) error {
	return AttributeError(fmt.Sprintf(format, args...))
}

func (e AttributeError) Error() string { return string(e) }
func (e AttributeError) Unwrap() error { return InvalidError(e) }

// markFull adds ErrFull to an error that means there is no room.
func markFull(err error) error {
	const windowsDiskFull = 112
	var errno syscall.Errno
	if errors.As(err, &errno) && (errno == syscall.ENOSPC || errno == syscall.EDQUOT || errno == syscall.EFBIG ||
		runtime.GOOS == "windows" && errno == windowsDiskFull) {
		return fmt.Errorf("%w: %w", ErrFull, err)
	}
	return err
}
