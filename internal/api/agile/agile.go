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

	"github.com/objstore/objstore/internal/identity"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
)

// Handler serves its [Handler.Routes]. It is safe for concurrent use.
type Handler struct {
	store    *store.Store
	users    *identity.Service
	sessions sessions
	uploads  uploads
}

// New returns a handler. It starts no goroutine, so it needs no closing.
func New(st *store.Store, users *identity.Service) *Handler {
	return &Handler{store: st, users: users, uploads: uploads{store: st, limit: maxUploads}}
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

// Routes returns the paths that h serves.
func (h *Handler) Routes() wire.Routes {
	login := func(w http.ResponseWriter, r *http.Request) { h.answer(w, r, loginCodes(), h.login) }
	routes := wire.Routes{
		wire.At(loginPath, only(true, login)), wire.At(rpcPath, only(false, h.serveRPC)), wire.At(batchRPCPath, only(false, h.serveRPC)),
	}
	for path, c := range calls() {
		routes = append(routes, wire.At(path, fromAnyPage(only(c.bodyless, h.serveCall(c)))))
	}
	return routes
}

func (h *Handler) serveCall(c call) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		h.answer(w, r, c.codes, func(w http.ResponseWriter, r *http.Request) error {
			who, err := h.authenticate(r)
			if err != nil {
				return err
			}
			who.request, wire.NotesOf(r).Account = r.Context(), who.account
			return c.serve(h, w, r, who)
		})
	}
}

// fromAnyPage adds Agile's CORS headers. Logins get none: any web page could then use the default users.
func fromAnyPage(next http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Access-Control-Allow-Origin", "*")
		w.Header().Set("Access-Control-Allow-Headers", "X-Agile-Authorization, X-Content-Type")
		w.Header().Set("Access-Control-Allow-Methods", http.MethodOptions)
		next(w, r)
	}
}

// only passes POST on to next, and GET too if get is set. It answers other methods itself.
func only(get bool, next http.HandlerFunc) http.HandlerFunc {
	methods := "POST, OPTIONS"
	if get {
		methods = "GET, " + methods
	}
	return func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost || get && r.Method == http.MethodGet {
			next(w, r)
		} else if w.Header().Set("Allow", methods); r.Method != http.MethodOptions {
			w.WriteHeader(http.StatusMethodNotAllowed)
		}
	}
}
