package cluster

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"

	"github.com/objstore/objstore/internal/wire/pytext"
)

// maxDocument is the size of the largest /info document that [Like] takes.
const maxDocument = 1 << 20

// readSections takes a document as people save it, and says what it is if it is not one.
func readSections(document []byte) (settings, error) {
	text, err := findJSON(document)
	if err != nil {
		return nil, err
	}
	var sections map[string]json.RawMessage
	switch err, syntax := json.Unmarshal(text, &sections), new(json.SyntaxError); {
	case errors.As(err, &syntax) && isCutOff(text):
		return nil, fmt.Errorf("its JSON is cut off after %d bytes", len(text))
	case errors.As(err, &syntax):
		return nil, fmt.Errorf("it is not JSON: %w, at byte %d", err, syntax.Offset)
	case sections["swift"] == nil:
		return nil, errors.New(`it has no "swift" section, so it is not a cluster's /info`)
	}
	given, known := settings{}, defaultsOf("").settings()
	for name, text := range sections {
		var values section
		if err := json.Unmarshal(text, &values); known[name] != nil && (err != nil || values == nil) {
			return nil, fmt.Errorf("the section %q must be a JSON object, not %.40s", name, text)
		}
		for key, value := range values {
			switch usual := known[name][key]; {
			case usual != nil && string(value) == "null" && name != "domain_remap":
				return nil, fmt.Errorf("%s.%s must not be null", name, key)
			case isInteger(usual):
				values[key] = asInteger(value)
			}
		}
		given[name] = values
	}
	return given, nil
}

// responseHead matches what curl -i prints before a body. Its group is the status.
var responseHead = regexp.MustCompile(`^HTTP/[\d.]+ (\d{3}).*(?:\n[^\r\n].*)*\s*`)

// findJSON returns the part of a saved document that should be JSON, in UTF-8.
func findJSON(document []byte) ([]byte, error) {
	if len(document) > maxDocument {
		return nil, errors.New("it is over 1 MiB, which no /info document is")
	}
	text, status := bytes.TrimSpace(pytext.JSONSource(document)), "200"
	// A proxy or a redirect adds a head of its own.
	for head := responseHead.FindSubmatch(text); head != nil; head = responseHead.FindSubmatch(text) {
		text, status = text[len(head[0]):], string(head[1])
	}
	switch {
	case status != "200":
		return nil, fmt.Errorf("it is an HTTP answer with the status %s, not the document that Swift has at /info", status)
	case len(text) == 0:
		return nil, errors.New("it is empty")
	case text[0] == '<':
		return nil, errors.New("it is HTML or XML, not JSON: the URL may have led to a login page or an error page")
	case bytes.HasPrefix(text, []byte("Core: ")):
		return nil, errors.New("it is the text that swift capabilities prints: add --json to that command")
	case bytes.HasPrefix(text, []byte("StatusCode ")):
		return nil, errors.New("it is PowerShell's summary of an answer: run curl.exe in place of curl")
	}
	return text, nil
}

func isCutOff(text []byte) bool {
	return text[0] == '{' && errors.Is(json.NewDecoder(bytes.NewReader(text)).Decode(new(json.RawMessage)), io.ErrUnexpectedEOF)
}

func isInteger(value json.RawMessage) bool {
	_, err := strconv.ParseInt(string(value), 10, 64)
	return err == nil
}

// asInteger respells a whole number that a tool wrote as 1000.0, 1e3 or "1000". Any other value stays as it is.
func asInteger(value json.RawMessage) json.RawMessage {
	const exact = 1 << 53 // A float64 holds every whole number below it.
	n, err := strconv.ParseFloat(string(bytes.Trim(value, `"`)), 64)
	if err != nil || n != math.Trunc(n) || math.Abs(n) >= exact {
		return value
	}
	return strconv.AppendInt(nil, int64(n), 10)
}
