package main

import (
	"context"
	"crypto"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strings"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/server"
	"github.com/objstore/objstore/tempurl"
)

// serverFlags are the flags that serve and exec share.
type serverFlags struct {
	Listen    string `env:"OBJSTORE_LISTEN" default:"${listen}" placeholder:"HOST:PORT" help:"Address to listen on (default ${default}). Port 0 picks a free one."`
	Data      string `env:"OBJSTORE_DATA" rival:"ephemeral" placeholder:"DIR" help:"Data folder (default: ${data})."`
	Ephemeral bool   `env:"OBJSTORE_EPHEMERAL" rival:"data" help:"Keep the data in a temporary folder, without syncs, and remove it on exit."`

	User      []string  `env:"OBJSTORE_USER" sep:"none" placeholder:"ACCOUNT:USER[:ROLE]=KEY" help:"A user, in place of the default ones. ROLE is owner, member or reseller. Repeat the flag, or separate users by commas."`
	TokenLife *duration `env:"OBJSTORE_TOKEN_LIFE" placeholder:"DURATION" help:"How long a token lasts (default: 24h; behind Keystone, 1h)."`
	PublicURL string    `env:"OBJSTORE_PUBLIC_URL" placeholder:"URL" help:"Scheme and host of the URLs that clients are given (default: each request's own)."`

	clusterFlags `embed:""`

	Dialect      dialect `env:"OBJSTORE_DIALECT" default:"swift" placeholder:"NAME" help:"swift, or radosgw for the URLs, links and forms of Ceph's gateway (default ${default})."`
	AccountInURL bool    `env:"OBJSTORE_ACCOUNT_IN_URL" help:"With --dialect radosgw, put the account in the storage URL."`

	TLS     bool   `env:"OBJSTORE_TLS" help:"Serve HTTPS with a self-signed certificate."`
	TLSCert string `env:"OBJSTORE_TLS_CERT" placeholder:"FILE" help:"Serve HTTPS with this PEM certificate."`
	TLSKey  string `env:"OBJSTORE_TLS_KEY" placeholder:"FILE" help:"The PEM key of --tls-cert."`

	TempurlMethods               words   `env:"OBJSTORE_TEMPURL_METHODS" placeholder:"LIST" help:"Methods that links may allow (default: GET HEAD PUT POST DELETE)."`
	TempurlIncomingRemoveHeaders words   `env:"OBJSTORE_TEMPURL_INCOMING_REMOVE_HEADERS" placeholder:"LIST" help:"Headers to remove from a link's request; a final * matches any ending (default: x-timestamp x-open-expired)."`
	TempurlIncomingAllowHeaders  words   `env:"OBJSTORE_TEMPURL_INCOMING_ALLOW_HEADERS" placeholder:"LIST" help:"Exceptions to that."`
	TempurlOutgoingRemoveHeaders words   `env:"OBJSTORE_TEMPURL_OUTGOING_REMOVE_HEADERS" placeholder:"LIST" help:"Headers to remove from a link's response (default: x-object-meta-*; for radosgw, none)."`
	TempurlOutgoingAllowHeaders  words   `env:"OBJSTORE_TEMPURL_OUTGOING_ALLOW_HEADERS" placeholder:"LIST" help:"Exceptions to that (default: x-object-meta-public-*)."`
	AllowedDigests               digests `env:"OBJSTORE_ALLOWED_DIGESTS" placeholder:"LIST" help:"Digests that links and forms may use (default: sha1 sha256 sha512; for radosgw, sha1)."`

	Seed       string   `env:"OBJSTORE_SEED" placeholder:"DIR" help:"Start with this folder's folders as containers, and their files as objects."`
	Container  []string `env:"OBJSTORE_CONTAINER" placeholder:"NAME" help:"Start with this container. Repeat the flag, or separate names by commas."`
	TempURLKey string   `env:"OBJSTORE_TEMP_URL_KEY" placeholder:"KEY" help:"Start with this key for links and forms."`

	Control   *bool     `env:"OBJSTORE_CONTROL" negatable:"" help:"Serve the control API under /_objstore/ (default: on if ephemeral)."`
	LogLevel  logLevel  `env:"OBJSTORE_LOG_LEVEL" default:"${log_level}" placeholder:"LEVEL" help:"debug, info, warn or error (default ${default})."`
	LogFormat logFormat `env:"OBJSTORE_LOG_FORMAT" default:"text" placeholder:"FORMAT" help:"text or json (default ${default})."`
}

type dialect server.Dialect

func (d *dialect) UnmarshalText(text []byte) error {
	switch tidy(text) {
	case "swift":
		*d = dialect(server.Swift)
	case "radosgw":
		*d = dialect(server.Radosgw)
	default:
		return fmt.Errorf("%q is not swift or radosgw", text)
	}
	return nil
}

func (f *serverFlags) config(ctx context.Context, logs io.Writer) (cfg server.Config, err error) {
	cfg = server.Config{
		DataDir: f.Data, Ephemeral: f.Ephemeral, Control: f.Ephemeral,
		PublicURL: f.PublicURL, Digests: []crypto.Hash(f.AllowedDigests),
		Dialect: server.Dialect(f.Dialect), AccountInURL: f.AccountInURL,
		TempURL: tempurl.Options{
			Methods:               f.TempurlMethods,
			IncomingRemoveHeaders: f.TempurlIncomingRemoveHeaders, IncomingAllowHeaders: f.TempurlIncomingAllowHeaders,
			OutgoingRemoveHeaders: f.TempurlOutgoingRemoveHeaders, OutgoingAllowHeaders: f.TempurlOutgoingAllowHeaders,
		},
		TempURLKey: strings.TrimSpace(f.TempURLKey), Logger: f.logger(logs),
	}
	switch {
	case f.Ephemeral && f.Data != "":
		return cfg, errors.New("--data and --ephemeral exclude each other; give one")
	case (f.TLSCert == "") != (f.TLSKey == ""):
		return cfg, errors.New("--tls-cert and --tls-key go together; give both, or --tls alone for a self-signed certificate")
	case f.AccountInURL && cfg.Dialect != server.Radosgw:
		return cfg, errors.New("--account-in-url needs --dialect radosgw; Swift always has the account in the URL")
	case f.TokenLife != nil && f.TokenLife.value <= 0:
		return cfg, errors.New("--token-life must be positive, such as 1h")
	}
	if f.TokenLife != nil {
		cfg.TokenLife = f.TokenLife.value
	}
	if f.Control != nil {
		cfg.Control = *f.Control
	}
	for _, name := range f.Container {
		if name = strings.TrimSpace(name); name != "" {
			cfg.Containers = append(cfg.Containers, name)
		}
	}
	if f.Seed != "" {
		if info, err := os.Stat(f.Seed); err != nil || !info.IsDir() {
			return cfg, fmt.Errorf("--seed: %s is not a folder that can be read", f.Seed)
		}
		cfg.Seed = os.DirFS(f.Seed)
	}
	if err := f.clusterFlags.apply(ctx, &cfg); err != nil {
		return cfg, err
	}
	cfg.Users, err = parseUsers(f.User)
	return cfg, err
}

func parseUsers(values []string) (users []auth.User, err error) {
	for _, value := range values {
		for _, text := range splitUsers(value) {
			user, err := auth.ParseUser(text)
			if err != nil {
				return nil, fmt.Errorf("--user: %w", err)
			}
			users = append(users, user)
		}
	}
	return users, nil
}

// splitUsers splits a list at each comma that another user follows, so that a key may hold commas.
func splitUsers(list string) (users []string) {
	for text := range strings.SplitSeq(list, ",") {
		name, _, hasKey := strings.Cut(text, "=")
		if len(users) > 0 && (!hasKey || !strings.Contains(name, ":")) {
			users[len(users)-1] += "," + text
		} else if strings.TrimSpace(text) != "" {
			users = append(users, text)
		}
	}
	return users
}

func (f *serverFlags) logger(w io.Writer) *slog.Logger {
	options := &slog.HandlerOptions{Level: slog.Level(f.LogLevel)}
	if f.LogFormat == "json" {
		return slog.New(slog.NewJSONHandler(w, options))
	}
	return slog.New(slog.NewTextHandler(w, options))
}
