package swift

import (
	"net/http"
	"strings"

	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/internal/wire"
)

// readHeaders returns a handler that shows next the headers as Swift's WSGI
// server would: within its limits, with "_" read as "-", and with repeated ones joined.
func readHeaders(c *cluster.Cluster, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		plain, refusal := inspectHeaders(c, r)
		if refusal != nil {
			refusal.Send(w)
			return
		}
		if strings.EqualFold(r.Header.Get("Connection"), "keep-alive") && r.ProtoAtLeast(1, 1) {
			w.Header().Set("Connection", "keep-alive") // net/http confirms it only to HTTP/1.0.
		}
		if !plain {
			r = r.WithContext(r.Context())
			r.Header = foldHeaders(r.Header)
		}
		next.ServeHTTP(w, r)
	})
}

func inspectHeaders(c *cluster.Cluster, r *http.Request) (plain bool, refusal *wire.Response) {
	if len(r.Method)+len(r.RequestURI)+len("  HTTP/1.1\r\n") >= c.MaxRequestLine {
		return false, wire.Page(http.StatusRequestURITooLong)
	}
	plain = true
	for name, values := range r.Header {
		for _, value := range values {
			if len(name)+len(value)+len(": \r\n") >= c.MaxHeaderSize {
				return false, wire.Text(http.StatusBadRequest, "Header Line Too Long")
			}
		}
		plain = plain && len(values) == 1 && !strings.Contains(name, "_")
	}
	return plain, nil
}

// isField reports whether a name and a value could have come as a header, and so can go out as one.
func isField(name, value string) bool {
	breaksName := func(r rune) bool { return r <= ' ' || r > '~' || strings.ContainsRune(`"(),/:;<=>?@[\]{}`, r) }
	breaksValue := func(r rune) bool { return r < ' ' && r != '\t' || r == 0x7f }
	return !strings.ContainsFunc(name, breaksName) && !strings.ContainsFunc(value, breaksValue)
}

func foldHeaders(h http.Header) http.Header {
	folded := make(http.Header, len(h))
	for name, values := range h {
		name = http.CanonicalHeaderKey(strings.ReplaceAll(name, "_", "-"))
		folded[name] = append(folded[name], values...)
	}
	for name, values := range folded {
		if len(values) == 0 {
			delete(folded, name)
		} else if name != "Content-Type" { // Of these the first counts.
			folded[name] = []string{strings.Join(values, ",")}
		}
	}
	return folded
}
