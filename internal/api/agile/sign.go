package agile

import (
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Request is what a signature allows, once.
type Request struct {
	// Path is the call, such as "/post/raw".
	Path string
	// Headers are all the X-Agile-* headers that will be sent, each as "Name: value".
	Headers []string
	// Expiry is the Unix time after which the request may not start.
	Expiry int64
}

// Sign returns the whole X-Agile-Signature header, name and value, with its terms URL-encoded.
func (r Request) Sign(accessKey, secret string) (string, error) {
	accessKey, secret = strings.TrimSpace(accessKey), strings.TrimSpace(secret)
	switch {
	case !slices.Contains(signablePaths(), r.Path):
		return "", fmt.Errorf("the path must be one of %s", strings.Join(signablePaths(), ", "))
	case accessKey == "" || secret == "":
		return "", errors.New("the access key and the secret must not be empty")
	case r.Expiry < 0:
		return "", errors.New("the expiry must be a Unix time, and not before 1970")
	}
	header, err := parseHeaders(r.Headers)
	if err != nil {
		return "", err
	}
	terms, err := headerTerms(header)
	if err != nil {
		return "", err
	}
	query := url.Values{accessKeyTerm: {accessKey}, expiryTerm: {strconv.FormatInt(r.Expiry, 10)}}
	for key, value := range terms {
		query.Set(key, value)
	}
	message := r.Path + "?" + query.Encode()
	return signatureHeader + ": " + message + macSeparator + base64.StdEncoding.EncodeToString(computeMAC(secret, message)), nil
}

var signableName = regexp.MustCompile(`^(?i)` + headerPrefix + `[a-z0-9-]+$`)

// parseHeaders reads lines as a server will, without the spaces around a value.
func parseHeaders(lines []string) (http.Header, error) {
	header := http.Header{}
	for i, line := range lines {
		name, value, ok := strings.Cut(line, ":")
		name, value = http.CanonicalHeaderKey(strings.TrimSpace(name)), strings.Trim(value, " \t\r\n")
		switch {
		case !ok || !signableName.MatchString(name):
			return nil, fmt.Errorf(`header %d must have the form "%sName: value"; no others are signed`, i+1, headerPrefix)
		case name == signatureHeader:
			return nil, fmt.Errorf("the header %s cannot sign itself", name)
		case strings.ContainsFunc(value, unicode.IsControl):
			return nil, fmt.Errorf("the header %s has a control character", name)
		}
		header.Add(name, value)
	}
	return header, nil
}
