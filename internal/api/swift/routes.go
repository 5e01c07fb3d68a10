package swift

import (
	"net/http"

	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/internal/wire"
)

// Endpoints are the handlers that make up a Swift proxy. A dialect moves or replaces them.
type Endpoints struct {
	Cluster *cluster.Cluster
	// Storage is the [API] behind its filters, and Login is the v1 login.
	Storage, Login http.Handler
	// Elsewhere answers a path that no protocol has.
	Elsewhere http.Handler
	// Health returns why the server is not fit to serve, or nil.
	Health func() error
}

// Routes returns Swift's routes. All but the login's start with prefix.
func (e Endpoints) Routes(prefix string) wire.Routes {
	return wire.Routes{
		wire.Under(prefix+"/v1", readHeaders(e.Cluster, e.Storage)),
		wire.Under("/auth", readHeaders(e.Cluster, e.Login)),
		wire.At(prefix+"/info", readHeaders(e.Cluster, http.HandlerFunc(e.serveInfo))),
		wire.At(prefix+"/healthcheck", readHeaders(e.Cluster, http.HandlerFunc(e.serveHealthcheck))),
		wire.At(prefix+"/crossdomain.xml", readHeaders(e.Cluster, http.HandlerFunc(e.serveCrossDomain))),
		wire.Under("", readHeaders(e.Cluster, e.Elsewhere)),
	}
}

func (e Endpoints) serveHealthcheck(w http.ResponseWriter, r *http.Request) {
	if err := e.Health(); err != nil {
		wire.Explain(r, err)
		wire.Text(http.StatusServiceUnavailable, err.Error()).Send(w)
		return
	}
	wire.Text(http.StatusOK, "OK").Send(w)
}

func (e Endpoints) serveCrossDomain(w http.ResponseWriter, r *http.Request) {
	if e.Cluster.CrossDomain == nil {
		wire.Warn(r, "this cluster has no crossdomain filter")
	}
	if r.Method != http.MethodGet || e.Cluster.CrossDomain == nil {
		e.Elsewhere.ServeHTTP(w, r)
		return
	}
	(&wire.Response{Status: http.StatusOK, ContentType: typeXML, Body: `<?xml version="1.0"?>
<!DOCTYPE cross-domain-policy SYSTEM "http://www.adobe.com/xml/dtds/cross-domain-policy.dtd" >
<cross-domain-policy>
<allow-access-from domain="*" secure="false" />
</cross-domain-policy>`}).Send(w)
}

func (e Endpoints) serveInfo(w http.ResponseWriter, r *http.Request) { info(w, r, e.Cluster).Send(w) }

func info(w http.ResponseWriter, r *http.Request, c *cluster.Cluster) *wire.Response {
	const allowed = "HEAD, GET, OPTIONS"
	switch q := wire.Query(r.URL.RawQuery); {
	case r.Method == http.MethodOptions:
		w.Header().Set("Allow", allowed)
		return wire.Page(http.StatusOK)
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		w.Header().Set("Allow", allowed)
		return wire.Page(http.StatusMethodNotAllowed)
	case q.Get("swiftinfo_sig") != "" || q.Get("swiftinfo_expires") != "": // There is no admin key.
		return wire.Page(http.StatusForbidden)
	}
	if origin := r.Header.Get("Origin"); origin != "" {
		w.Header().Set("Access-Control-Allow-Origin", origin)
		w.Header().Set("Access-Control-Expose-Headers", "x-trans-id")
	}
	return &wire.Response{Status: http.StatusOK, ContentType: typeJSON + "; charset=UTF-8", Body: string(c.Info())}
}
