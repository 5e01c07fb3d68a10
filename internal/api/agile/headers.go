package agile

import (
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/objstore/objstore/internal/wire/pytext"
)

// The headers, as net/http spells them.
const (
	headerPrefix = "X-Agile-"

	basenameHeader        = headerPrefix + "Basename"
	checksumHeader        = headerPrefix + "Checksum"
	contentEncodingHeader = headerPrefix + "Content-Encoding"
	contentTypeHeader     = headerPrefix + "Content-Type"
	detectHeader          = headerPrefix + "Content-Detect"
	directoryHeader       = headerPrefix + "Directory"
	egressHeader          = headerPrefix + "Expose-Egress"
	encodingHeader        = headerPrefix + "Encoding"
	expiryHeader          = headerPrefix + "Expiry"
	gidHeader             = headerPrefix + "Gid"
	metaHeader            = headerPrefix + "Meta"
	mtimeHeader           = headerPrefix + "Mtime"
	partHeader            = headerPrefix + "Part"
	partsHeader           = headerPrefix + "Parts"
	passwordHeader        = headerPrefix + "Password"
	pathHeader            = headerPrefix + "Path"
	recursiveHeader       = headerPrefix + "Recursive"
	signatureHeader       = headerPrefix + "Signature"
	sizeHeader            = headerPrefix + "Size"
	statusHeader          = headerPrefix + "Status"
	subdirHeader          = headerPrefix + "Subdir"
	tokenHeader           = headerPrefix + "Authorization"
	newTokenHeader        = headerPrefix + "Token"
	uidHeader             = headerPrefix + "Uid"
	uploadHeader          = headerPrefix + "Multipart"
	usernameHeader        = headerPrefix + "Username"
)

// encoding is how the names in a request's headers, and in its answer's, are written.
type encoding bool

const (
	verbatim       encoding = false
	percentEncoded encoding = true
)

func parseEncoding(text string) (encoding, error) {
	switch strings.ToUpper(text) {
	case "", "ASCII":
		return verbatim, nil
	case "UTF8":
		return percentEncoded, nil
	}
	return verbatim, fmt.Errorf("%w: %q is not UTF8 or ASCII", errEncoding, text)
}

func (e encoding) decode(name string) string {
	if e == verbatim {
		return name
	}
	return pytext.Unquote(strings.ReplaceAll(name, "+", " "))
}

func (e encoding) encode(name string) string {
	if e == verbatim {
		return name
	}
	return strings.ReplaceAll(url.QueryEscape(name), "%2F", "/")
}

// names returns the decoded directory and basename in a request's headers.
func names(header http.Header) (directory, basename string, e encoding, err error) {
	e, err = parseEncoding(header.Get(encodingHeader))
	return e.decode(header.Get(directoryHeader)), e.decode(header.Get(basenameHeader)), e, err
}

func parseRecursive(text string, fallback bool) (bool, error) {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "":
		return fallback, nil
	case "true", "yes", "1":
		return true, nil
	case "false", "no", "0":
		return false, nil
	}
	return false, fmt.Errorf("%w: %q is not true, yes, 1, false, no or 0", errRecursive, text)
}

// parseMTime reads a Unix time. Zero stands for the time of the upload.
func parseMTime(text string) (int64, error) {
	if text = strings.TrimSpace(text); text == "" {
		return 0, nil
	}
	mtime, err := strconv.ParseInt(text, 10, 64)
	if err != nil || mtime < 0 {
		return 0, fmt.Errorf("%w: %q is not a Unix time in whole seconds", errMTime, text)
	}
	return mtime, nil
}

// checkEgress accepts the three values. All act as COMPLETE: a file is readable once it is whole.
func checkEgress(text string) error {
	switch strings.ToUpper(strings.TrimSpace(text)) {
	case "", "PARTIAL", "COMPLETE", "POLICY":
		return nil
	}
	return fmt.Errorf("%w: %q is not PARTIAL, COMPLETE or POLICY", errEgress, text)
}

func setInt[T int | int64 | uint32](header http.Header, name string, value T) {
	header.Set(name, strconv.FormatInt(int64(value), 10))
}
