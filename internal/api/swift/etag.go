package swift

import (
	"strings"

	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/metadata"
)

// Swift sends a plain object's ETag bare, unless its container or account asks for quotes.
const (
	accountQuotesETags   = "X-Account-Rfc-Compliant-Etags"
	containerQuotesETags = "X-Container-Rfc-Compliant-Etags"
)

// etagSetting returns the change that a request makes to one of the two headers above, or nil.
func (c *call) etagSetting(name string) *metadata.Switch {
	value, given := c.lookup(name)
	var s metadata.Switch
	switch {
	case c.header.Get(removal(name)) != "":
	case !given:
		return nil
	case wire.True(value):
		s = metadata.On
	case value != "":
		s = metadata.Off
	}
	return &s
}

func (r *reply) addETag(etag string, quoted bool) *reply {
	if quoted {
		etag = `"` + etag + `"`
	}
	return r.add("Etag", etag)
}

func unquoteETag(etag string) string {
	if len(etag) > 1 && strings.HasPrefix(etag, `"`) && strings.HasSuffix(etag, `"`) {
		return etag[1 : len(etag)-1]
	}
	return etag
}
