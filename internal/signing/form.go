package signing

import (
	"net/http"
	"regexp"
	"strings"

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

// FormBoundary returns the boundary of r, and whether Swift takes r for a form.
func FormBoundary(r *http.Request) (string, bool) {
	if r.Method != http.MethodPost {
		return "", false
	}
	contentType := r.Header.Get("Content-Type")
	boundary, ok := Attribute(contentType, "boundary")
	return boundary, ok && MainValue(contentType) == "multipart/form-data"
}

// parameter matches the first of a header's parameters, by Swift's rule. Browsers
// do not escape with backslashes, so mime.ParseMediaType would mangle some file
// names and reject others.
var parameter = regexp.MustCompile(`^(\w+)=(".*?"|[^";]+)(?:; ?|$)`)

// Attribute returns a parameter of a Content-Type or Content-Disposition header.
// It does not look past one that is malformed.
func Attribute(header, name string) (value string, ok bool) {
	_, rest, _ := strings.Cut(header, ";")
	rest = strings.TrimSpace(rest)
	for m := parameter.FindStringSubmatch(rest); m != nil; m = parameter.FindStringSubmatch(rest) {
		if rest = rest[len(m[0]):]; m[1] == name {
			value, ok = strings.Trim(m[2], `"`), true
		}
	}
	return value, ok
}

// MainValue returns what stands before a header's parameters.
func MainValue(header string) string {
	value, _, _ := strings.Cut(header, ";")
	return strings.TrimSpace(value)
}
