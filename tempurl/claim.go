package tempurl

import (
	"net/http"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/linkrules"
	"github.com/objstore/objstore/internal/signature"
	"github.com/objstore/objstore/internal/wire"
)

// grantFor returns what sig earns if one of keys signed c. It applies the HEAD
// rule: a link to read, create or update an object may also HEAD it.
func grantFor(c linkrules.Claim, sig signature.Signature, keys auth.Keys, target wire.Target) (g auth.Grant, ok bool) {
	methods := []string{c.Method}
	if c.Method == http.MethodHead {
		methods = []string{http.MethodGet, http.MethodHead, http.MethodPut, http.MethodPost}
	}
	for _, c.Method = range methods {
		switch text := c.Text(); {
		case sig.Signs(text, keys.Account):
			return auth.ForAccount(target.Account), true
		case sig.Signs(text, keys.Container):
			return auth.ForContainer(target.Account, target.Container), true
		}
	}
	return auth.Grant{}, false
}
