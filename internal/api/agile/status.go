package agile

import (
	"encoding/json"
	"errors"
	"net/http"
	"strconv"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
)

// The ways in which a call fails, beside the store's and an *auth.Refusal.
var (
	errNoCredentials = errors.New("no credentials")
	errExpiry        = errors.New("invalid expiry")
	errSubdir        = errors.New("invalid subdirectory")
	errPath          = errors.New("invalid path")
	errEncoding      = errors.New("invalid encoding")
	errRecursive     = errors.New("invalid recursive")
	errMTime         = errors.New("invalid mtime")
	errEgress        = errors.New("invalid expose-egress")
	errContentType   = errors.New("invalid content type")
	errDetect        = errors.New("invalid content-detect")
	errChecksum      = errors.New("checksum mismatch")
	errNoFile        = errors.New("no file")
	errEmptyFile     = errors.New("the file is empty")
	errSeveralFiles  = errors.New("the form has more than one file")
	errUploadCount   = errors.New("too many uploads")
	errNoUpload      = errors.New("no such upload")
	errCompleted     = errors.New("the upload is complete")
	errUploadExpired = errors.New("the upload has expired")
	errAborted       = errors.New("the upload was aborted")
	errPartNumber    = errors.New("invalid part number")
	errPieceCount    = errors.New("too many pieces")
	errTotalSize     = errors.New("the pieces add up to more than 5 GiB")
	errNoPieces      = errors.New("the upload has no pieces")
	errGap           = errors.New("a piece is missing")
)

// The codes that mean the same to every call.
const (
	codeNoRoom      = -22
	codeCredentials = -10001
)

// codes says how one call reports failures: the same code means different things to different calls.
type codes struct {
	// invalid are the failures that get 400.
	invalid map[error]int
	// cutOff is the code for a body that ended early, and internal for all that is not foreseen.
	cutOff, internal int
	// login means that bad credentials get 400.
	login bool
}

func loginCodes() codes {
	return codes{login: true, internal: -5, invalid: map[error]int{errExpiry: -34, errSubdir: -47, errEncoding: -51}}
}

func directoryCodes() codes {
	return codes{internal: -5, invalid: map[error]int{
		errIsFile: -2, errNoParent: -3, errPath: -8, errRecursive: -39, errEncoding: -51,
	}}
}

func postCodes() codes {
	return codes{cutOff: -5, internal: -5, invalid: map[error]int{
		errNoParent: -3, errPath: -8, errIsFile: -8, errIsDirectory: -8,
		errEgress: -21, errEmptyFile: -23, errNoFile: -24, errSeveralFiles: -25, errChecksum: -26,
		errMTime: -27, errContentType: -33, errRecursive: -39, errDetect: -48, errEncoding: -51,
	}}
}

func createCodes() codes {
	return codes{internal: -27, invalid: map[error]int{
		errUploadCount: -1, errPath: -16, errIsDirectory: -16, errMTime: -20, errContentType: -21,
		errNoParent: -23, errIsFile: -23, errEncoding: -51,
	}}
}

func pieceCodes() codes {
	return codes{cutOff: -49, internal: -27, invalid: map[error]int{
		errNoUpload: -2, errPartNumber: -3, errChecksum: -6, errCompleted: -8, errUploadExpired: -8,
		errPieceCount: -10, store.ErrTooLarge: -11, errAborted: -17, errTotalSize: -25,
	}}
}

func completeCodes() codes {
	return codes{cutOff: -27, internal: -27, invalid: map[error]int{
		errNoUpload: -2, errNoPieces: -4, errGap: -5, errCompleted: -8, errUploadExpired: -8, errAborted: -17,
		errIsDirectory: -16, errNoParent: -23, errIsFile: -23,
	}}
}

// outcome is the body of a failure, and of a directory's success.
type outcome struct {
	Message string `json:"message"`
	Code    int    `json:"code"`
}

// report returns what a client is told of err. Why credentials were refused, and
// what broke inside, is only for the log.
func (c codes) report(err error) (status int, _ outcome) {
	for cause, code := range c.invalid {
		if errors.Is(err, cause) {
			return http.StatusBadRequest, outcome{err.Error(), code}
		}
	}
	switch denied := (outcome{"invalid credentials", codeCredentials}); {
	case isDenial(err) && c.login:
		return http.StatusBadRequest, denied
	case errors.Is(err, errNoCredentials):
		return http.StatusUnauthorized, outcome{errNoCredentials.Error(), codeCredentials}
	case isDenial(err):
		return http.StatusForbidden, denied
	case errors.Is(err, store.ErrFull):
		return http.StatusServiceUnavailable, outcome{store.ErrFull.Error(), codeNoRoom}
	case errors.Is(err, store.ErrTooLarge), errors.Is(err, store.ErrQuota), errors.Is(err, store.ErrPolicyQuota):
		return http.StatusRequestEntityTooLarge, outcome{err.Error(), codeNoRoom}
	case errors.Is(err, store.ErrReset):
		return http.StatusConflict, outcome{store.ErrReset.Error(), c.internal}
	case errors.Is(err, store.ErrIncomplete):
		return http.StatusInternalServerError, outcome{store.ErrIncomplete.Error(), c.cutOff}
	}
	return http.StatusInternalServerError, outcome{"internal error", c.internal}
}

func isDenial(err error) bool {
	var refusal *auth.Refusal
	return errors.As(err, &refusal) || errors.Is(err, store.ErrAccountDeleted)
}

// answer runs serve, which must write nothing if it fails, and reports how it went.
func (h *Handler) answer(w http.ResponseWriter, r *http.Request, c codes, serve func(http.ResponseWriter, *http.Request) error) {
	w.Header().Set("Content-Type", "text/json;charset=utf-8")
	w.Header().Set(statusHeader, "0")
	if err := serve(w, r); err != nil {
		wire.Explain(r, err)
		status, body := c.report(err)
		w.Header().Set(statusHeader, strconv.Itoa(body.Code))
		w.WriteHeader(status)
		writeJSON(w, body)
	}
}

func writeJSON[T any](w http.ResponseWriter, body T) {
	_ = json.NewEncoder(w).Encode(body) // The client is gone if this fails.
}
