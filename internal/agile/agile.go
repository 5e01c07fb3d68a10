// Package agile serves the upload interface of Agile (Edgio Origin Storage) over
// the store: its HTTP calls, its single-use signed requests, and the JSON-RPC
// methods that those need.
//
// An account's files are the objects of its container "agile", so Swift clients
// and temp URLs read them. A token or a signature becomes a caller, who reaches
// the store through an ordinary grant.
package agile

import (
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/store"
)

// Config sets up a [Handler].
type Config struct {
	Store *store.Store
	Users *auth.Service
	// Now is the clock, which must be the store's. Nil means time.Now.
	Now func() time.Time
	// OnRefusal, if set, is told of each failure before the answer is written. A
	// refused login, token or signature is an *auth.Refusal. No error holds a secret.
	OnRefusal func(*http.Request, error)
}

// Handler serves the [Paths]. It is safe for concurrent use.
type Handler struct {
	cfg      Config
	calls    map[string]call
	sessions sessions
	uploads  uploads
}

// New returns a handler. It starts no goroutine, so it needs no closing.
func New(cfg Config) *Handler {
	if cfg.Now == nil {
		cfg.Now = time.Now
	}
	if cfg.OnRefusal == nil {
		cfg.OnRefusal = func(*http.Request, error) {}
	}
	return &Handler{cfg: cfg, calls: calls(), uploads: uploads{store: cfg.Store, limit: maxUploads}}
}

// Reset voids every token. Key pairs, files and uploads are the store's to clear.
func (h *Handler) Reset() { h.sessions.reset() }

// The paths that take no signature.
const (
	loginPath    = "/account/login"
	rpcPath      = "/jsonrpc"
	batchRPCPath = "/jsonrpc2"
)

const formPath = "/post/file"

// call is one of the requests that write, each of which takes a token or a signature.
type call struct {
	serve func(*Handler, http.ResponseWriter, *http.Request, caller) error
	codes codes
	// bodyless calls take GET too, which is what the vendor's curl samples send.
	bodyless bool
}

func calls() map[string]call {
	return map[string]call{
		"/post/directory":     {(*Handler).postDirectory, directoryCodes(), true},
		formPath:              {(*Handler).postFile, postCodes(), false},
		"/post/raw":           {(*Handler).postRaw, postCodes(), false},
		"/multipart/create":   {(*Handler).createUpload, createCodes(), true},
		"/multipart/piece":    {(*Handler).addPiece, pieceCodes(), false},
		"/multipart/complete": {(*Handler).completeUpload, completeCodes(), true},
	}
}

func signablePaths() []string { return slices.Sorted(maps.Keys(calls())) }

// Paths returns the exact URL paths that a [Handler] serves.
func Paths() []string { return append(signablePaths(), loginPath, rpcPath, batchRPCPath) }

func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	switch path := r.URL.Path; path {
	case rpcPath, batchRPCPath:
		if allow(w, r, false) {
			h.serveRPC(w, r)
		}
	case loginPath:
		if allow(w, r, true) {
			h.answer(w, r, loginCodes(), h.login)
		}
	default:
		if c, ok := h.calls[path]; ok {
			h.serveCall(w, r, c)
		} else {
			http.NotFound(w, r)
		}
	}
}

func (h *Handler) serveCall(w http.ResponseWriter, r *http.Request, c call) {
	// Logins get none of these: any web page could then use the default users.
	w.Header().Set("Access-Control-Allow-Origin", "*")
	w.Header().Set("Access-Control-Allow-Headers", "X-Agile-Authorization, X-Content-Type")
	w.Header().Set("Access-Control-Allow-Methods", http.MethodOptions)
	if !allow(w, r, c.bodyless) {
		return
	}
	h.answer(w, r, c.codes, func(w http.ResponseWriter, r *http.Request) error {
		who, err := h.authenticate(r)
		if err != nil {
			return err
		}
		return c.serve(h, w, r, who)
	})
}

// allow reports whether to serve the request's method. If not, it has answered.
func allow(w http.ResponseWriter, r *http.Request, get bool) bool {
	if r.Method == http.MethodPost || get && r.Method == http.MethodGet {
		return true
	}
	methods := "POST, OPTIONS"
	if get {
		methods = "GET, " + methods
	}
	w.Header().Set("Allow", methods)
	if r.Method != http.MethodOptions {
		w.WriteHeader(http.StatusMethodNotAllowed)
	}
	return false
}
