package swift

import (
	"errors"
	"net/http"
	"os"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
)

// fail returns the reply for an error.
func (c *call) fail(err error) *reply {
	r := fromWire(answerFor(err))
	r.reason = err
	switch {
	case r.status == http.StatusUnauthorized:
		r.add("Www-Authenticate", wire.Challenge(c.path.Account))
	case errors.Is(err, store.ErrAccountDeleted):
		r.add("X-Account-Status", "Deleted")
	}
	return r
}

// reject is fail for bad input that Swift looks at only once the caller has been let in.
func (c *call) reject(action auth.Action, err error) *reply {
	if refusal := c.store.Authorize(c.path, action); refusal != nil {
		err = refusal
	}
	return c.fail(err)
}

// answerFor is the one place where an error gets its status and text.
func answerFor(err error) *wire.Response {
	var (
		answer    *wire.Response
		refusal   *auth.Refusal
		attribute store.AttributeError
		invalid   store.InvalidError
		link      store.LinkError
		limit     store.LimitError
		segment   *store.SegmentError
	)
	switch {
	case errors.As(err, &answer):
		return answer
	case errors.As(err, &refusal) && refusal.Cause == auth.Forbidden:
		return wire.Page(http.StatusForbidden)
	case refusal != nil:
		return wire.Page(http.StatusUnauthorized)
	case errors.As(err, &attribute):
		return wire.Text(http.StatusBadRequest, string(attribute))
	case errors.As(err, &invalid):
		return wire.Message(http.StatusBadRequest, string(invalid))
	case errors.As(err, &limit):
		// It has a "<" or a ">", and none of the user's text.
		return &wire.Response{Status: http.StatusRequestEntityTooLarge, ContentType: wire.HTML, Body: string(limit)}
	case errors.As(err, &link):
		return wire.Text(http.StatusConflict, string(link))
	case errors.As(err, &segment):
		return wire.Page(http.StatusConflict)
	}
	for _, known := range sentinels() {
		if errors.Is(err, known.err) {
			return known.answer()
		}
	}
	return wire.Page(http.StatusInternalServerError)
}

// sentinel is the answer to one of the store's errors. With no form, it is the stock page.
type sentinel struct {
	err    error
	status int
	form   func(status int, body string) *wire.Response
	body   string
}

func (s sentinel) answer() *wire.Response {
	if s.form == nil {
		return wire.Page(s.status)
	}
	return s.form(s.status, s.body)
}

// sentinels lists each error before any that may wrap it.
func sentinels() []sentinel {
	const tooLarge = http.StatusRequestEntityTooLarge
	return []sentinel{
		{err: store.ErrReset, status: http.StatusConflict}, // Clients would retry a 503.
		{err: store.ErrNoObject, status: http.StatusNotFound},
		{err: store.ErrNoContainer, status: http.StatusNotFound},
		{err: store.ErrNotEmpty, status: http.StatusConflict},
		{err: store.ErrOtherPolicy, status: http.StatusConflict},
		{err: store.ErrOutgrown, status: tooLarge},
		{err: store.ErrExists, status: http.StatusPreconditionFailed},
		{err: store.ErrChecksum, status: http.StatusUnprocessableEntity},
		{err: store.ErrBadQuota, status: http.StatusBadRequest},
		{err: store.ErrNoArchive, status: http.StatusPreconditionFailed},
		{err: store.ErrFull, status: http.StatusInsufficientStorage},
		{err: store.ErrFolderGone, status: http.StatusServiceUnavailable},
		{err: store.ErrDamaged, status: http.StatusInternalServerError},
		{err: os.ErrDeadlineExceeded, status: http.StatusRequestTimeout},
		{err: store.ErrIncomplete, status: wire.StatusClientDisconnect},
		{store.ErrNoAccount, http.StatusNotFound, wire.Message, ""},
		{store.ErrAccountDeleted, http.StatusGone, wire.Message, ""},
		{store.ErrBadName, http.StatusPreconditionFailed, wire.Message, "Invalid UTF8 or contains NULL"},
		{store.ErrTooLarge, tooLarge, wire.Text, "Your request is too large."},
		{store.ErrQuota, tooLarge, wire.Message, "Upload exceeds quota."},
		{store.ErrPolicyQuota, tooLarge, wire.Message, "Upload exceeds policy quota."},
		{store.ErrDeleteAtDiffers, http.StatusPreconditionFailed, wire.Message, "X-If-Delete-At and X-Delete-At do not match"},
		{store.ErrNotManifest, http.StatusBadRequest, wire.Message, "Not an SLO manifest"},
		{store.ErrNotVersioned, http.StatusBadRequest, wire.Message, "version-aware operations require that the container is versioned"},
		{store.ErrNoVersion, http.StatusNotFound, wire.Text, "The specified version does not exist"},
		{store.ErrVersionsRemain, http.StatusConflict, wire.Message, "Delete all versions before deleting container."},
	}
}
