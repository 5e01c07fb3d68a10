package main

import (
	"crypto"
	"fmt"
	"slices"
	"strings"

	"github.com/objstore/objstore/internal/api/radosgw"
	"github.com/objstore/objstore/internal/signing"
	"github.com/objstore/objstore/internal/wire/pytext"
	"github.com/objstore/objstore/server"
	"github.com/objstore/objstore/tempurl"
)

type tempURLCmd struct {
	Method  string `arg:"" help:"GET, HEAD, PUT, POST or DELETE."`
	Seconds string `arg:"" help:"How long the link works: 3600, 1h or 7d. Or a date, such as 2030-01-02T15:04:05Z."`
	Path    string `arg:"" help:"/v1/ACCOUNT/CONTAINER/OBJECT, not URL-encoded, or radosgw's path from /swift/v1 on. Or the object's whole URL. A prefix before /v1 is kept, but not signed."`
	Key     string `arg:"" help:"A temp URL key of the account or the container."`

	Digest   digest `placeholder:"NAME" help:"sha1, sha256 or sha512 (default: sha256; for radosgw, sha1)."`
	Prefix   bool   `aliases:"prefix-based" help:"Cover every object whose name starts as PATH's does."`
	IPRange  string `placeholder:"CIDR" help:"Allow only this address or block of addresses."`
	Absolute bool   `help:"Take SECONDS as a Unix time."`
	ISO8601  bool   `name:"iso8601" help:"Write the expiry in the link as a date."`
	Filename string `placeholder:"NAME" help:"Have browsers save the download under this name."`
	Inline   bool   `help:"Have browsers show the object, not save it."`

	layoutFlag `embed:""`
}

// layoutFlag tells how to read a path that has /swift/v1.
type layoutFlag struct {
	Dialect      dialect `default:"radosgw" placeholder:"NAME" help:"Whose a path with /swift/v1 is: radosgw's (the default), or swift's behind the prefix /swift."`
	AccountInURL *bool   `negatable:"" help:"Whether an account follows /swift/v1 in the path (default: if that part starts with AUTH_)."`
}

// layout reports false for a path of Swift's.
func (f layoutFlag) layout(path string) (l radosgw.Layout, ok bool) {
	if l, ok = radosgw.LayoutOf(path); f.AccountInURL != nil {
		l.AccountInURL = *f.AccountInURL
	}
	return l, ok
}

func (c *tempURLCmd) Run(env *environment) error {
	expires, err := expiry(c.Seconds, c.Absolute, env.now())
	if err != nil {
		return err
	}
	method := strings.ToUpper(strings.TrimSpace(c.Method))
	if !slices.Contains(signing.LinkMethods(), method) {
		return fmt.Errorf("the method must be one of %s, not %q", strings.Join(signing.LinkMethods(), ", "), c.Method)
	}
	origin, prefix, path := c.split(c.Path)
	sign := tempurl.Link.Sign
	if layout, ok := c.layout(path); ok {
		sign = layout.SignLink
	}
	link, err := sign(tempurl.Link{
		Method: method, Path: path, Expires: expires, Prefix: c.Prefix, IPRange: strings.TrimSpace(c.IPRange),
		Digest: crypto.Hash(c.Digest), ISO8601: c.ISO8601, Filename: c.Filename, Inline: c.Inline,
	}, c.Key)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(env.stdout, origin+prefix+link)
	return err
}

// splitURL returns a URL's scheme and host, and its decoded path. Anything else is taken as a path, as it is.
func splitURL(text string) (origin, path string) {
	scheme, rest, _ := strings.Cut(strings.TrimSpace(text), "://") // A URL has a name's final space as %20.
	if !strings.EqualFold(scheme, "http") && !strings.EqualFold(scheme, "https") {
		return "", strings.TrimLeft(text, " ")
	}
	host, path, _ := strings.Cut(rest, "/")
	return scheme + "://" + host, "/" + pytext.Unquote(path)
}

// cutPrefix splits a path where its signed part starts.
func (f layoutFlag) cutPrefix(path string) (prefix, rest string) {
	if server.Dialect(f.Dialect) == server.Swift {
		return signing.CutPathPrefix(path)
	}
	return radosgw.CutPathPrefix(path)
}

// split is splitURL that also takes from the path the prefix that is not signed, and escapes it.
func (f layoutFlag) split(text string) (origin, prefix, path string) {
	if origin, path = splitURL(text); strings.HasPrefix(path, "/") { // Otherwise the signer says what a path must be.
		prefix, path = f.cutPrefix(path)
	}
	return origin, pytext.Quote(prefix), path
}
