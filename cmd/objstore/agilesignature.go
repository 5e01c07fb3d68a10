package main

import (
	"fmt"

	"github.com/objstore/objstore/internal/agile"
)

// agileSignatureCmd prints an X-Agile-Signature header, as "curl -H" takes it.
type agileSignatureCmd struct {
	Path      string `arg:"" help:"The call to sign, such as /post/raw."`
	Seconds   int64  `arg:"" help:"How long the signature lasts."`
	AccessKey string `arg:"" help:"The access key that initKeyPair gave."`
	Secret    string `arg:"" help:"The secret key that initKeyPair gave."`

	Header   []string `short:"H" sep:"none" placeholder:"'X-Agile-NAME: VALUE'" help:"A header that the request will have. Give one for each X-Agile-* header."`
	Absolute bool     `help:"Read <seconds> as a Unix time."`
}

func (c *agileSignatureCmd) Run(env *environment) error {
	request := agile.Request{Path: c.Path, Headers: c.Header, Expiry: c.Seconds}
	if !c.Absolute {
		request.Expiry += env.now().Unix()
	}
	header, err := request.Sign(c.AccessKey, c.Secret)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(env.stdout, header)
	return err
}
