package agile

import (
	"fmt"
	"mime"
	"net/http"
	"strings"

	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire/mimetype"
)

// The ways to detect a content type.
const (
	byName    = "name"
	byContent = "content"
	byEither  = "auto"
)

// typing is how a file gets its content type: it is given, or else detected.
type typing struct {
	given, detect string
}

// parseTyping reads the headers Content-Type and Content-Detect.
func parseTyping(contentType, detect string) (typing, error) {
	if detect = strings.ToLower(detect); detect != "" && !isDetection(detect) {
		return typing{}, fmt.Errorf("%w: %q is not name, content or auto", errDetect, detect)
	}
	switch lower := strings.ToLower(contentType); {
	case lower == "":
		return typing{detect: detect}, nil
	case lower == mimetype.Default:
		return typing{detect: byName}, nil
	case isDetection(lower): // Old clients send it in this header.
		return typing{detect: lower}, nil
	case !isContentType(contentType):
		return typing{}, fmt.Errorf("%w: %q is not the media type of a file", errContentType, contentType)
	}
	return typing{given: contentType}, nil
}

func isDetection(text string) bool { return text == byName || text == byContent || text == byEither }

// isContentType reports whether text is a type that a file may have.
func isContentType(text string) bool {
	bare, params, err := mime.ParseMediaType(text)
	for name := range params {
		if strings.HasPrefix(name, "swift_") { // The store keeps these for itself.
			return false
		}
	}
	return err == nil && strings.Contains(bare, "/") && bare != directoryType && store.ValidText(text)
}

// choose returns the type of a file that has this name and starts with head.
func (t typing) choose(name string, head []byte) string {
	if t.given != "" {
		return t.given
	}
	if guess := mimetype.Guess(name); t.detect == byName || t.detect != byContent && guess != mimetype.Default {
		return guess
	}
	if len(head) == 0 {
		return mimetype.Default
	}
	sniffed, _, _ := strings.Cut(http.DetectContentType(head), ";")
	return sniffed
}
