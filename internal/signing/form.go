package signing

import (
	"net/http"

	"github.com/objstore/objstore/internal/wire"
)

// FormRules take the place of Swift's for a dialect that has its forms read by
// package formpost, but keeps for itself what is signed and what is answered.
type FormRules interface {
	// SignedPath returns the path that starts the signed text.
	SignedPath(*http.Request) string
	// Verify returns nil if the form's signature field signs text. The function
	// mistakes returns what a signer may have signed instead.
	Verify(r *http.Request, field, text string, mistakes func() []Mistake) error
	// Answer writes the response.
	Answer(http.ResponseWriter, *http.Request, FormOutcome)
}

// FormOutcome is how a form ended.
type FormOutcome struct {
	// Swift is what Swift would have answered to the form without its redirect.
	Swift *wire.Recorder
	// Redirect is the form's field. It has been verified only if Err is nil.
	Redirect string
	// Err is the fault of the form itself. A file that could not be stored shows only in Swift.
	Err error
}
