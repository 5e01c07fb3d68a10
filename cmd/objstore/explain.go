package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/api/radosgw"
	"github.com/objstore/objstore/internal/cluster"
	"github.com/objstore/objstore/internal/signing"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/tempurl"
)

type explainCmd struct {
	URL string `arg:"" help:"The link, in quotes."`

	Key            []string `required:"" sep:"none" placeholder:"KEY" help:"A temp URL key. Repeat the flag for more."`
	Method         string   `placeholder:"METHOD" help:"The method that the link is used with (default: any)."`
	IP             string   `placeholder:"ADDRESS" help:"The client's address (default: one within the link's range)."`
	Like           string   `placeholder:"FILE|URL" help:"The /info of the Swift that the link is for, which gives its version, digests and methods."`
	AllowedDigests digests  `placeholder:"LIST" help:"Digests that the server allows (default: all that it has; for radosgw, sha1)."`

	layoutFlag `embed:""`
}

func (c *explainCmd) Run(ctx context.Context, env *environment) error {
	request, err := c.request(ctx)
	if err != nil {
		return err
	}
	if strings.Contains(request.URL.Fragment, "temp_url_") {
		fmt.Fprintln(env.stdout, `refused: clients do not send what follows a "#", and that has the link's parameters; write a "#" in a name as %23, and "&" as it is`)
		return exitCode(1)
	}
	verify, err := c.verifier(ctx, request.URL.Path, env.now)
	if err != nil {
		return err
	}
	methods := signing.LinkMethods()
	if c.Method != "" {
		methods = []string{strings.ToUpper(strings.TrimSpace(c.Method))}
	}
	var allowed, warnings []string
	var refusal error
	for _, request.Method = range methods {
		var notes wire.Notes
		if err := verify(request.WithContext(wire.WithNotes(ctx, &notes))); err == nil {
			// The last method's warnings are kept, because HEAD comes before those that write.
			allowed, warnings = append(allowed, request.Method), notes.Warnings
		} else if refusal == nil || signing.IsUnexplained(refusal) && isNamedMismatch(err) {
			refusal = err
		}
	}
	if allowed == nil {
		fmt.Fprintln(env.stdout, "refused:", refusal)
		return exitCode(1)
	}
	verdict := "good for " + strings.Join(allowed, " and ")
	if warnings != nil {
		verdict += ", but " + strings.Join(warnings, "; ")
	}
	_, err = fmt.Fprintln(env.stdout, verdict)
	return err
}

// isNamedMismatch reports whether err names a mistake in signing, which shows only under the method that was signed.
func isNamedMismatch(err error) bool {
	refusal := new(auth.Refusal)
	return errors.As(err, &refusal) && refusal.Cause == auth.Mismatch && !signing.IsUnexplained(err)
}

// verifier returns the check of the server whose path this is.
func (c *explainCmd) verifier(ctx context.Context, path string, now func() time.Time) (func(*http.Request) error, error) {
	keys := auth.Keys{Account: c.Key}
	if layout, ok := c.layout(path); ok {
		v := radosgw.Verifier{Layout: layout, Methods: signing.LinkMethods(), Digests: c.AllowedDigests, Now: now}
		if len(v.Digests) == 0 {
			v.Digests = radosgw.Digests()
		}
		return func(r *http.Request) error { return v.Verify(r, keys) }, nil
	}
	like, err := c.cluster(ctx)
	if err != nil {
		return nil, fmt.Errorf("--like: %w", err)
	}
	if like.TempURL == nil {
		return func(*http.Request) error {
			return errors.New("this cluster has no tempurl filter, so it takes no links")
		}, nil
	}
	cfg := tempurl.Config{Options: tempurl.Options(like.TempURL.LinkSettings), Digests: c.AllowedDigests, Version: string(like.Version), Now: now}
	if len(cfg.Digests) == 0 {
		cfg.Digests = like.TempURL.Hashes()
	}
	filter, err := tempurl.NewFilter(keys, cfg)
	if err != nil {
		return nil, err
	}
	return func(r *http.Request) error {
		_, err := filter.Verify(r)
		return err
	}, nil
}

func (c *explainCmd) cluster(ctx context.Context) (*cluster.Cluster, error) {
	source := strings.TrimSpace(c.Like)
	if source == "" {
		return cluster.Default(), nil
	}
	document, err := cluster.Read(ctx, source)
	if err != nil {
		return nil, err
	}
	return cluster.Like(document, func(*cluster.Cluster) {})
}

func (c *explainCmd) request(ctx context.Context) (*http.Request, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, escapeBarePercents(strings.TrimSpace(c.URL)), http.NoBody)
	if malformed := new(url.Error); errors.As(err, &malformed) {
		return nil, fmt.Errorf("the link is not a URL: %w", malformed.Err) // The whole error would repeat the signature.
	} else if err != nil {
		return nil, err
	}
	request.RequestURI = request.URL.RequestURI()
	_, request.URL.Path = c.cutPrefix(request.URL.Path) // as a proxy in front of the server does
	ipRange, _ := wire.Query(request.URL.RawQuery).First(signing.IPRangeParam)
	client, _, _ := strings.Cut(ipRange, "/")
	if c.IP != "" {
		client = strings.TrimSpace(c.IP)
		if _, err := netip.ParseAddr(client); err != nil {
			return nil, fmt.Errorf("--ip: %q is not an IP address", c.IP)
		}
	}
	request.RemoteAddr = net.JoinHostPort(client, "0")
	return request, nil
}

// escapeBarePercents escapes each "%" of a URL's path that starts no escape. Swift takes those, and net/url does not.
func escapeBarePercents(link string) string {
	end := strings.IndexByte(link+"?", '?')
	return regexp.MustCompile(`%([[:xdigit:]]{2})?`).ReplaceAllStringFunc(link[:end], func(escape string) string {
		if escape == "%" {
			return "%25"
		}
		return escape
	}) + link[end:]
}
