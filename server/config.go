package server

import (
	"cmp"
	"crypto"
	"errors"
	"io/fs"
	"log/slog"
	"net/url"
	"strings"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/fixture/seed"
	"github.com/objstore/objstore/tempurl"
)

// Config sets up a [Server]. One of DataDir and Ephemeral must be set. Every
// other field may be left zero.
type Config struct {
	// DataDir is the data folder. It is created if need be.
	DataDir string
	// Ephemeral keeps the data in a temporary folder, never syncs it, and removes it at Close.
	Ephemeral bool

	// Users may log in. None means [auth.DefaultUsers]. Behind Keystone, those
	// stand for the users of Swift's functional tests, and an account is a project.
	Users []auth.User
	// TokenLife is how long a token lasts. Zero means 24 hours, or behind Keystone, one.
	TokenLife time.Duration
	// PublicURL, such as "https://store.example:8443", starts the URLs that
	// clients are given. If it is empty, each request's own scheme and host do.
	PublicURL string

	// Like is the document that a cluster publishes at /info. The server takes
	// that cluster's limits, filters, policies and version. Nil means Swift 2.38.1's
	// defaults. The other fields beat it.
	Like []byte
	// Auth says whose ids, tokens and access rules hold.
	Auth Auth
	// Regions are those of Keystone's catalog. All lead to the same data. None means "RegionOne".
	Regions []string
	// StorageDomain, such as "example.com", turns on Swift's domain_remap:
	// photos.auth-test.example.com is then /v1/AUTH_test/photos.
	StorageDomain string
	// PathPrefix, such as "/object", serves Swift below that path, as behind a
	// proxy that strips it. Links and forms are still signed from /v1.
	PathPrefix string

	// Dialect is the server to stand in for. Zero means Swift.
	Dialect Dialect
	// AccountInURL is radosgw's "rgw swift account in url", and needs that dialect.
	AccountInURL bool

	// TempURL holds the settings of the TempURL filter.
	TempURL tempurl.Options
	// Digests are those that links and forms may use. None means the dialect's own.
	Digests []crypto.Hash

	// These three go to the first owner's account, at the start and at each
	// reset. Seed has a folder for each container. No object is overwritten.
	Seed       fs.FS
	Containers []string
	TempURLKey string

	// Setup is what a set-up file declares. The objstore command and
	// servertest.WithConfigFile fill it in. Leave it nil otherwise.
	Setup *seed.Plan

	// Journal keeps the latest requests, which an owner can read at /_objstore/requests.
	Journal bool
	// Control turns on the control API, the journal and the X-Objstore-Reason header.
	Control bool
	// ControlToken, if set, is taken by the control API as a reseller's token that
	// outlasts the clock and resets. It allows nothing else.
	ControlToken string

	// IdleTimeout is how long a client may stall. Zero means one minute, as in Swift.
	IdleTimeout time.Duration
	// Now is the clock, before the control API moves it. Nil means time.Now.
	Now func() time.Time
	// Logger gets a line for each request. Nil discards them.
	Logger *slog.Logger
}

// complete returns the configuration with its defaults filled in, or what is wrong with it.
func (c Config) complete() (Config, error) {
	c.Journal = c.Journal || c.Control
	if c.Setup == nil {
		c.Setup = new(seed.Plan)
	}
	if !c.Setup.Directory.IsEmpty() {
		if c.Auth == TempAuth {
			return c, errors.New("the set-up file declares Keystone's domains, projects, roles or users, but the auth is tempauth, whose users are given by --user")
		}
		c.Auth = Keystone
	}
	if c.Now == nil {
		c.Now = time.Now
	}
	c.Logger = cmp.Or(c.Logger, slog.New(slog.DiscardHandler))
	c.IdleTimeout = cmp.Or(c.IdleTimeout, time.Minute)
	c.PublicURL = strings.TrimRight(strings.TrimSpace(c.PublicURL), "/")
	switch {
	case c.Ephemeral == (c.DataDir != ""):
		return c, errors.New("choose either a data folder or an ephemeral server")
	case c.IdleTimeout < 0:
		return c, errors.New("the idle timeout must be positive")
	}
	return c, cmp.Or(checkPublicURL(c.PublicURL), c.tidyPlaces())
}

func checkPublicURL(text string) error {
	u, err := url.Parse(text)
	if text != "" && (err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.User != nil || strings.ContainsAny(text, "?#")) {
		return errors.New("the public URL must be a scheme and a host, such as https://store.example:8443")
	}
	return nil
}
