// Package control lets a test steer a server: move its clock, make it fail,
// read what it was asked, and put it back as it started. docs/testing.md has
// the routes and their JSON.
package control

import (
	"context"

	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
)

// Prefix starts the paths of the control API and of the console.
const Prefix = "/_objstore/"

type exemptKey struct{}

// Exempt marks the requests made in process with the returned context as a
// test's own, and not those of the code under test.
func Exempt(ctx context.Context) context.Context { return context.WithValue(ctx, exemptKey{}, true) }

// IsExempt reports whether faults and the journal pass r over.
func IsExempt(r *http.Request) bool {
	return strings.HasPrefix(r.URL.Path, Prefix) || r.Context().Value(exemptKey{}) != nil
}

// API is the control API of one server. Every exported field must be set.
type API struct {
	Clock   *Clock
	Faults  *Faults
	Journal *Journal
	Users   *auth.Service
	Store   *store.Store
	// Restart does the rest of a reset, once the store has been emptied.
	Restart func(context.Context) error
	// StorageURL returns a user's storage URL, for the client that sent the request.
	StorageURL func(*http.Request, auth.User) string
	// OnFailure is told why a request failed, before the answer is written.
	OnFailure func(*http.Request, error)

	resetting sync.Mutex
}

type endpoint func(http.ResponseWriter, *http.Request) error

// methods are the endpoints at one path.
type methods map[string]endpoint

func (a *API) routes() map[string]methods {
	return map[string]methods{
		Prefix + "reset":    {http.MethodPost: a.reset},
		Prefix + "clock":    {http.MethodGet: a.readClock, http.MethodPost: a.moveClock},
		Prefix + "faults":   {http.MethodGet: a.listFaults, http.MethodPost: a.addFault, http.MethodDelete: a.deleteFaults},
		Prefix + "requests": {http.MethodGet: a.listRequests},
		Prefix + "accounts": {http.MethodGet: a.listAccounts, http.MethodPost: a.addAccount},
	}
}

// Paths returns the exact URL paths that the API serves.
func (a *API) Paths() []string { return slices.Collect(maps.Keys(a.routes())) }

func (a *API) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if err := a.serve(w, r); err != nil {
		a.fail(w, r, err)
	}
}

func (a *API) serve(w http.ResponseWriter, r *http.Request) error {
	if err := a.authorize(r); err != nil {
		return err
	}
	endpoints := a.routes()[r.URL.Path]
	if handle := endpoints[r.Method]; handle != nil {
		return handle(w, r)
	}
	allowed := strings.Join(slices.Sorted(maps.Keys(endpoints)), ", ")
	w.Header().Set("Allow", allowed)
	return failure{http.StatusMethodNotAllowed, fmt.Errorf("this path takes only %s", allowed)}
}

func (a *API) authorize(r *http.Request) error {
	grant, err := a.Users.Grant(r)
	user, loggedIn := grant.User()
	switch {
	case err != nil:
		return failure{http.StatusUnauthorized, err}
	case !loggedIn:
		return failure{http.StatusUnauthorized, auth.Refuse(auth.Unauthenticated, "control needs a reseller's token in X-Auth-Token")}
	case !grant.IsReseller():
		return failure{http.StatusForbidden, auth.Refuse(auth.Forbidden, "control is for resellers, and %q is not one", user.ID())}
	}
	return nil
}

func (a *API) fail(w http.ResponseWriter, r *http.Request, err error) {
	f := failure{http.StatusInternalServerError, err}
	errors.As(err, &f)
	a.OnFailure(r, f.error)
	if f.status == http.StatusUnauthorized {
		w.Header().Set("Www-Authenticate", wire.Challenge(""))
	}
	_ = send(w, f.status, struct {
		Error string `json:"error"`
	}{f.Error()})
}

func (a *API) reset(w http.ResponseWriter, r *http.Request) error {
	if _, err := decode[struct{}](r); err != nil {
		return err
	}
	a.resetting.Lock()
	defer a.resetting.Unlock()
	a.Faults.clear()
	a.Clock.reset()
	a.Users.Reset()
	ctx := context.WithoutCancel(r.Context()) // Half a reset would be worse than none.
	if err := a.Store.Reset(ctx); err != nil {
		return err
	}
	if err := a.Restart(ctx); err != nil {
		return err
	}
	a.Journal.clear()
	w.WriteHeader(http.StatusNoContent)
	return nil
}

func (a *API) readClock(w http.ResponseWriter, _ *http.Request) error {
	return send(w, http.StatusOK, a.Clock.read())
}

func (a *API) moveClock(w http.ResponseWriter, r *http.Request) error {
	change, err := decode[ClockChange](r)
	if err != nil {
		return err
	}
	// What has expired stays gone, whichever way this move or the next one goes.
	a.Store.Expire()
	if err := a.Clock.move(change); err != nil {
		return badRequest(err)
	}
	a.Store.Expire()
	return a.readClock(w, r)
}

func (a *API) listFaults(w http.ResponseWriter, _ *http.Request) error {
	return send(w, http.StatusOK, a.Faults.list())
}

func (a *API) addFault(w http.ResponseWriter, r *http.Request) error {
	fault, err := decode[Fault](r)
	if err != nil {
		return err
	}
	added, err := a.Faults.add(fault)
	if err != nil {
		return badRequest(err)
	}
	return send(w, http.StatusCreated, added)
}

func (a *API) deleteFaults(w http.ResponseWriter, r *http.Request) error {
	id, given, err := numberParam(r, "id")
	switch {
	case err != nil:
		return err
	case !given:
		a.Faults.clear()
	case !a.Faults.remove(func(f ActiveFault) bool { return int64(f.ID) == id }):
		return failure{http.StatusNotFound, fmt.Errorf("there is no fault %d; it may be used up", id)}
	}
	w.WriteHeader(http.StatusNoContent)
	return nil
}

func (a *API) listRequests(w http.ResponseWriter, r *http.Request) error {
	after, _, err := numberParam(r, "after")
	if err != nil {
		return err
	}
	return send(w, http.StatusOK, a.Journal.after(after))
}

func numberParam(r *http.Request, name string) (n int64, given bool, err error) {
	text, given := wire.Query(r.URL.RawQuery).Lookup(name)
	if n, err = strconv.ParseInt(text, 10, 64); given && err != nil {
		return 0, true, badRequest(fmt.Errorf("%s must be a whole number, not %.40q", name, text))
	}
	return n, given, nil
}
