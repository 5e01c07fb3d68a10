package main

import (
	"fmt"
	"strings"

	"github.com/objstore/objstore/internal/api/agile"
)

// agileSignatureCmd prints an X-Agile-Signature header, as "curl -H" takes it.
type agileSignatureCmd struct {
	Path      string `arg:"" help:"The call to sign, such as /post/raw. Or its whole URL."`
	Seconds   string `arg:"" help:"How long the signature works: 3600, 1h or 7d. Or a date, such as 2030-01-02T15:04:05Z."`
	AccessKey string `arg:"" help:"The access key that initKeyPair gave."`
	Secret    string `arg:"" help:"The secret key that initKeyPair gave."`

	Header   []string `short:"H" sep:"none" placeholder:"'X-Agile-NAME: VALUE'" help:"A header that the request will have. Give one for each X-Agile-* header."`
	Absolute bool     `help:"Take SECONDS as a Unix time."`
}

func (c *agileSignatureCmd) Run(env *environment) error {
	expires, err := expiry(c.Seconds, c.Absolute, env.now())
	if err != nil {
		return err
	}
	_, path := splitURL(strings.TrimSpace(c.Path))
	header, err := agile.Request{Path: path, Headers: c.Header, Expiry: expires.Unix()}.Sign(c.AccessKey, c.Secret)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(env.stdout, header)
	return err
}
