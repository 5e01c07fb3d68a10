package radosgw

import (
	"maps"
	"net/http"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/wire"
)

// serveLogin answers /auth and every path below it.
func (g *gateway) serveLogin(w http.ResponseWriter, r *http.Request) {
	if r.Method == http.MethodGet && (r.Header.Get("X-Auth-User") == "" || r.Header.Get("X-Auth-Key") == "") {
		wire.Explain(r, auth.Refuse(auth.BadLogin, "radosgw needs X-Auth-User and X-Auth-Key, and ignores X-Storage-User and X-Storage-Pass"))
		send(w, http.StatusUnauthorized, accessDenied)
		return
	}
	r = r.Clone(r.Context())
	r.URL.Path, r.URL.RawPath = "/auth/v1.0", ""
	var swift wire.Recorder
	g.swift.Login.ServeHTTP(&swift, r)
	switch {
	case swift.Status == http.StatusUnauthorized:
		send(w, swift.Status, accessDenied)
	case !wire.Success(swift.Status):
		replay(w, &swift)
	default:
		maps.Copy(w.Header(), swift.Header())
		base := wire.BaseURL(r, g.publicURL)
		w.Header().Set("X-Storage-Url", base+g.outward(strings.TrimPrefix(swift.Header().Get("X-Storage-Url"), base)))
		w.Header().Del("Content-Length")
		w.WriteHeader(http.StatusNoContent)
	}
}

// replay sends Swift's answer as it is.
func replay(w http.ResponseWriter, swift *wire.Recorder) {
	maps.Copy(w.Header(), swift.Header())
	w.WriteHeader(swift.Status)
	_, _ = swift.Body.WriteTo(w) // The client is gone if this fails.
}
