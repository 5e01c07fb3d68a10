package main

import (
	"cmp"
	"crypto"
	"fmt"
	"html"
	"strings"

	"github.com/objstore/objstore/formpost"
	"github.com/objstore/objstore/internal/wire/pytext"
)

type formSignatureCmd struct {
	Path     string `arg:"" help:"/v1/ACCOUNT/CONTAINER/PREFIX, not URL-encoded, or radosgw's path from /swift/v1 on. Or the form's whole URL. A prefix before /v1 is kept, but not signed."`
	Redirect string `arg:"" help:"Where the browser goes after the upload, or \"\"."`
	Size     int64  `arg:"" help:"The most bytes in one file."`
	Count    int64  `arg:"" help:"The most files."`
	Seconds  string `arg:"" help:"How long the form works: 3600, 1h or 7d. Or a date, such as 2030-01-02T15:04:05Z."`
	Key      string `arg:"" help:"A temp URL key of the account or the container."`

	Digest   digest `placeholder:"NAME" help:"sha1, sha256 or sha512 (default: sha256; for radosgw, sha1)."`
	Absolute bool   `help:"Take SECONDS as a Unix time."`
	HTML     bool   `help:"Print a working form."`
	URL      string `env:"OBJSTORE_URL" default:"http://127.0.0.1:8080" help:"The server that the form posts to, if PATH names none."`

	layoutFlag `embed:""`
}

func (c *formSignatureCmd) Run(env *environment) error {
	expires, err := expiry(c.Seconds, c.Absolute, env.now())
	if err != nil {
		return err
	}
	origin, prefix, path := c.split(c.Path)
	form := formpost.Form{Path: path, Redirect: c.Redirect, MaxFileSize: c.Size, MaxFileCount: c.Count, Expires: expires, Digest: crypto.Hash(c.Digest)}
	sign := formpost.Form.Sign
	if layout, ok := c.layout(path); ok {
		sign = layout.SignForm
	}
	signature, err := sign(form, c.Key)
	if err != nil {
		return err
	}
	if !c.HTML {
		_, err = fmt.Fprintf(env.stdout, "  Expires: %d\nSignature: %s\n", expires.Unix(), signature)
		return err
	}
	action := cmp.Or(origin, strings.TrimRight(strings.TrimSpace(c.URL), "/")) + prefix + pytext.Quote(path)
	multiple := ""
	if c.Count > 1 {
		multiple = " multiple"
	}
	_, err = fmt.Fprintf(env.stdout, formHTML, html.EscapeString(action), html.EscapeString(c.Redirect), c.Size, c.Count, expires.Unix(), signature, multiple)
	return err
}

// formHTML has its file input last, because fields after a file are ignored.
const formHTML = `<form action="%s" method="POST" enctype="multipart/form-data" accept-charset="UTF-8">
  <input type="hidden" name="redirect" value="%s">
  <input type="hidden" name="max_file_size" value="%d">
  <input type="hidden" name="max_file_count" value="%d">
  <input type="hidden" name="expires" value="%d">
  <input type="hidden" name="signature" value="%s">
  <input type="file" name="file"%s>
  <input type="submit" value="Upload">
</form>
`
