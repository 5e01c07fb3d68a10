// Package formpost signs and verifies Swift's HTML form uploads.
//
// A [Form] lets a browser upload files under one path until it expires. A
// [Filter] checks forms in front of any http.Handler, and streams each file to
// that handler as a PUT that carries an [auth.Grant].
package formpost

import (
	"cmp"
	"crypto"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/objstore/objstore/internal/signing"
	"github.com/objstore/objstore/internal/wire"
)

// Form describes an upload form.
type Form struct {
	// Path is the form's action, "/v1/ACCOUNT/CONTAINER/PREFIX", not
	// URL-encoded. Each file's name is added to it.
	Path string
	// Redirect, if set, is where the browser goes after the upload.
	Redirect     string
	MaxFileSize  int64
	MaxFileCount int64
	Expires      time.Time
	// Digest is SHA-1, SHA-256 or SHA-512. Zero means SHA-256.
	Digest crypto.Hash
}

// SignedText returns the exact text that the signature covers.
func (f Form) SignedText() string {
	decimal := func(n int64) string { return strconv.FormatInt(n, 10) }
	return claim{f.Path, f.Redirect, decimal(f.MaxFileSize), decimal(f.MaxFileCount), decimal(f.Expires.Unix())}.text()
}

// Sign returns the value of the form's "signature" field.
func (f Form) Sign(key string) (string, error) {
	digest := cmp.Or(f.Digest, crypto.SHA256)
	if _, err := signing.AllowedDigests([]crypto.Hash{digest}); err != nil {
		return "", err
	}
	switch target, _ := wire.ParseTarget(f.Path); {
	case target.Container == "":
		return "", fmt.Errorf("path %q must be /v1/ACCOUNT/CONTAINER, with or without a /PREFIX", f.Path)
	case f.MaxFileSize < 0 || f.MaxFileCount < 1:
		return "", errors.New("a form needs a file size of 0 or more and a file count of 1 or more")
	case kept(f.Redirect) != f.Redirect:
		return "", fmt.Errorf(`the redirect must fit in %d bytes and not end in a newline or "-" (write that as %%2D), or Swift will cut it short`, maxFieldLength)
	case key == "":
		return "", errors.New("a form needs a key")
	}
	return signing.Sign(digest, key, f.SignedText()).Hex(), nil
}

// claim is the part of a form that is signed, with the numbers as they were written.
type claim struct{ path, redirect, maxFileSize, maxFileCount, expires string }

func (c claim) text() string {
	return strings.Join([]string{c.path, c.redirect, c.maxFileSize, c.maxFileCount, c.expires}, "\n")
}
