package control

import (
	"crypto/rand"
	"net/http"
	"slices"
	"strings"

	"github.com/objstore/objstore/auth"
)

// newAccount is a fresh account, and how to log in to it as its owner.
type newAccount struct {
	Account    string `json:"account"`
	User       string `json:"user"`
	Key        string `json:"key"`
	Token      string `json:"token"`
	StorageURL string `json:"storage_url"`
}

func (a *API) addAccount(w http.ResponseWriter, r *http.Request) error {
	if _, err := decode[struct{}](r); err != nil {
		return err
	}
	user := auth.User{Account: "test-" + strings.ToLower(rand.Text()[:12]), Name: "tester", Key: rand.Text()}
	if err := a.Users.Add(user); err != nil {
		return err
	}
	token, err := a.Users.Login(user.ID(), user.Key)
	if err != nil {
		return err
	}
	return send(w, http.StatusCreated, newAccount{user.Account, user.ID(), user.Key, token.Value, a.StorageURL(r, user)})
}

// listAccounts lists the accounts that have a user or hold data, as they stand in a URL.
func (a *API) listAccounts(w http.ResponseWriter, _ *http.Request) error {
	names, err := a.Store.AccountNames()
	if err != nil {
		return err
	}
	names = slices.DeleteFunc(names, func(name string) bool { return strings.HasPrefix(name, ".") }) // the server's own
	for _, user := range a.Users.Users() {
		names = append(names, user.StorageAccount())
	}
	slices.Sort(names)
	return send(w, http.StatusOK, slices.Compact(names))
}
