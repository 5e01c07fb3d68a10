package swift

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// Front is what stands before a cluster and changes its paths. The zero value changes none.
type Front struct {
	// Prefix, such as "/object", is what a proxy strips from each path.
	Prefix string
	// Root is the path of the API behind the proxy, which only the prefix reaches.
	Root string
	// Domain, such as "example.com", has a host name for each account and container: Swift's domain_remap.
	Domain string
	Remap  *cluster.DomainRemap
}

// Wrap returns a handler that shows next the path that Swift would get. RequestURI stays as it was sent.
func (f Front) Wrap(next http.Handler) http.Handler {
	if f.Prefix == "" && f.Domain == "" {
		return next
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		path, refusal := f.path(r)
		if refusal != nil {
			refusal.Send(w)
			return
		}
		if path != r.URL.Path {
			url := *r.URL
			url.Path, url.RawPath = path, ""
			r = r.WithContext(r.Context())
			r.URL = &url
		}
		next.ServeHTTP(w, r)
	})
}

func (f Front) path(r *http.Request) (string, *wire.Response) {
	path := r.URL.Path
	if start, refusal := f.remap(r); start != "" || refusal != nil {
		return start + path, refusal
	}
	if f.Prefix == "" {
		return path, nil
	}
	if rest, ok := strings.CutPrefix(path, f.Prefix+"/"); ok {
		return "/" + rest, nil
	}
	if strings.HasPrefix(path+"/", f.Root+"/") {
		wire.Explain(r, fmt.Errorf("this cluster is served below %s, so its paths start with %s", f.Prefix, f.Prefix+f.Root))
		return "", wire.Page(http.StatusNotFound)
	}
	return path, nil
}

// remap returns the start of the path that a request's host name stands for, or "".
func (f Front) remap(r *http.Request) (string, *wire.Response) {
	host := r.Host
	if i := strings.LastIndexByte(host, ':'); i >= 0 {
		host = host[:i]
	}
	names, ok := strings.CutSuffix(host, "."+f.Domain)
	if !ok || f.Domain == "" || r.URL.Path == "/healthcheck" { // Swift answers that before it looks at the host.
		return "", nil
	}
	labels := strings.Split(strings.Trim(names, "."), ".")
	if len(labels) > 2 {
		wire.Explain(r, fmt.Errorf("a host name under %s must be ACCOUNT or CONTAINER.ACCOUNT, with no other dots", f.Domain))
		return "", wire.Text(http.StatusBadRequest, "Bad domain in host header")
	}
	// A host name has no letter case and no underscore, so "auth-test" is "AUTH_test".
	slices.Reverse(labels)
	if !strings.Contains(labels[0], "_") {
		labels[0] = strings.Replace(labels[0], "-", "_", 1)
	}
	switch prefix, _, _ := strings.Cut(labels[0], "_"); {
	case strings.EqualFold(prefix+"_", wire.AccountPrefix):
		labels[0] = strings.ToUpper(prefix) + labels[0][len(prefix):]
	case f.Remap.DefaultPrefix != nil && *f.Remap.DefaultPrefix != "":
		labels[0] = *f.Remap.DefaultPrefix + "_" + labels[0]
	default:
		return "", nil
	}
	return f.Root + "/" + strings.Join(labels, "/"), nil
}

// Login returns a v1 login whose storage URL has the prefix. The base starts that URL.
func (f Front) Login(login http.Handler, base func(*http.Request) string) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		login.ServeHTTP(wire.Intercept(w, func(int) bool {
			if path, ok := strings.CutPrefix(w.Header().Get("X-Storage-Url"), base(r)); ok {
				w.Header().Set("X-Storage-Url", base(r)+pytext.Quote(f.Prefix)+path)
			}
			return false
		}), r)
	})
}
