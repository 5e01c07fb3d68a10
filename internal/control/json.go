package control

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/objstore/objstore/internal/pytext"
	"github.com/objstore/objstore/internal/span"
)

const maxBody = 1 << 20

// Duration is a time.Duration that JSON spells as "1h30m".
type Duration time.Duration

// MarshalText implements encoding.TextMarshaler.
func (d Duration) MarshalText() ([]byte, error) { return []byte(time.Duration(d).String()), nil }

// UnmarshalJSON implements json.Unmarshaler.
func (d *Duration) UnmarshalJSON(data []byte) error {
	var text string
	if err := json.Unmarshal(data, &text); err != nil {
		return fmt.Errorf(`a duration is a string such as "90s" or "2h", not %.40s`, data)
	}
	parsed, err := span.Parse(text)
	*d = Duration(parsed)
	return err
}

// failure is an error with its status.
type failure struct {
	status int
	error
}

func badRequest(err error) error { return failure{http.StatusBadRequest, err} }

// decode reads a request's body, which must be one object with no unknown field, or empty.
func decode[T any](r *http.Request) (v T, err error) {
	tooLarge := failure{http.StatusRequestEntityTooLarge, errors.New("the body is over 1 MiB")}
	if r.ContentLength > maxBody {
		return v, tooLarge
	}
	body, err := io.ReadAll(io.LimitReader(r.Body, maxBody+1))
	switch {
	case err != nil:
		return v, badRequest(fmt.Errorf("the body could not be read: %w", err))
	case len(body) > maxBody:
		return v, tooLarge
	}
	if body = bytes.TrimSpace(pytext.JSONSource(body)); len(body) == 0 {
		return v, nil
	}
	d := json.NewDecoder(bytes.NewReader(body))
	d.DisallowUnknownFields()
	if err := d.Decode(&v); err != nil {
		return v, badRequest(explainJSON(err))
	}
	if d.InputOffset() < int64(len(body)) {
		return v, badRequest(fmt.Errorf("malformed JSON: more follows the object, at byte %d", d.InputOffset()))
	}
	return v, nil
}

// explainJSON puts a decoder's error in terms of the JSON, not of Go's types.
func explainJSON(err error) error {
	var (
		syntax    *json.SyntaxError
		wrongType *json.UnmarshalTypeError
	)
	switch {
	case errors.As(err, &syntax):
		return fmt.Errorf("malformed JSON at byte %d: %w", syntax.Offset, err)
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("malformed JSON: it ends early")
	case errors.As(err, &wrongType) && wrongType.Field == "":
		return fmt.Errorf("the body must be a JSON object, not a JSON %s", wrongType.Value)
	case wrongType != nil:
		return fmt.Errorf("field %q cannot be a JSON %s", wrongType.Field, wrongType.Value)
	}
	return errors.New(strings.TrimPrefix(err.Error(), "json: "))
}

func send[T any](w http.ResponseWriter, status int, v T) error {
	h := w.Header()
	h.Set("Content-Type", "application/json")
	h.Set("Cache-Control", "no-store")
	h.Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(v) // The client is gone if this fails.
	return nil
}
