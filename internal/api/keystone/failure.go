package keystone

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/objstore/objstore/internal/wire"
)

// failure is a request that ends in Keystone's JSON error.
type failure struct {
	status  int
	message string // for the client
	reason  error  // for the log, which may say more
}

// plain returns a failure that has nothing to hide from the client.
func plain(status int, message string) *failure {
	return &failure{status, message, errors.New(message)}
}

// unauthorized does not tell the client which part of its credentials was wrong.
func unauthorized(reason error) *failure {
	return &failure{http.StatusUnauthorized, "The request you have made requires authentication.", reason}
}

func tokenNotFound(reason error) *failure {
	return &failure{http.StatusNotFound, "Failed to validate token", reason}
}

func missing(attribute, target string) *failure {
	return plain(http.StatusBadRequest, fmt.Sprintf("Expecting to find %s in %s.", attribute, target))
}

func (h *handler) fail(w http.ResponseWriter, r *http.Request, f *failure) {
	wire.Explain(r, f.reason)
	if f.status == http.StatusUnauthorized {
		w.Header().Set("Www-Authenticate", fmt.Sprintf("Keystone uri=%q", h.baseURL(r)+"/v3"))
	}
	type detail struct {
		Code    int    `json:"code"`
		Message string `json:"message"`
		Title   string `json:"title"`
	}
	send(w, f.status, struct {
		Error detail `json:"error"`
	}{detail{f.status, f.message, http.StatusText(f.status)}})
}
