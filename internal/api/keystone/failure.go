package keystone

import (
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/objstore/objstore/auth"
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

// forbidden refuses the caller an action, by its name in Keystone's policy.
func (c *call) forbidden(action string) *failure {
	return &failure{
		http.StatusForbidden, "You are not authorized to perform the requested action: identity:" + action + ".",
		auth.Refuse(auth.Forbidden, "user %q, with the roles %q, may not %s", c.caller.User.Name, c.caller.Identity.Roles, strings.ReplaceAll(action, "_", " ")),
	}
}

// notFound keeps the id out of the log: people type secrets there by mistake.
func notFound(kind, id string) *failure {
	return &failure{http.StatusNotFound, fmt.Sprintf("Could not find %s: %.64s.", kind, id), fmt.Errorf("no %s has that id", strings.ToLower(kind))}
}

func (c *call) fail(f *failure) {
	w, r := c.w, c.r
	wire.Explain(r, f.reason)
	if f.status == http.StatusUnauthorized {
		w.Header().Set("Www-Authenticate", c.Users.Challenge(r))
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
