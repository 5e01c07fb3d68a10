// Package formrules lets a dialect have a form read by package formpost, and
// keep for itself what is signed and what is answered.
package formrules

import (
	"context"
	"net/http"

	"github.com/objstore/objstore/internal/signature"
	"github.com/objstore/objstore/internal/wire"
)

// Rules take the place of Swift's for one request.
type Rules interface {
	// SignedPath returns the path that starts the signed text.
	SignedPath() string
	// Verify returns nil if the form's signature field signs text. Slips
	// returns the texts that a signer may have signed by mistake.
	Verify(field, text string, slips func() []signature.Slip) error
	// Answer writes the response.
	Answer(http.ResponseWriter, Outcome)
}

// Outcome is how a form ended.
type Outcome struct {
	// Swift is what Swift would have answered to the form without its redirect.
	Swift *wire.Recorder
	// Redirect is the form's field. It has been verified only if Err is nil.
	Redirect string
	// Err is the fault of the form itself. A file that could not be stored shows only in Swift.
	Err error
}

type key struct{}

// NewContext returns a context that carries rules.
func NewContext(ctx context.Context, rules Rules) context.Context {
	return context.WithValue(ctx, key{}, rules)
}

// FromContext returns the rules in ctx, or nil if Swift's hold.
func FromContext(ctx context.Context) Rules {
	rules, _ := ctx.Value(key{}).(Rules)
	return rules
}
