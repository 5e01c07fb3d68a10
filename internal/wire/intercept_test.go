package wire_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/objstore/objstore/internal/wire"
)

func TestInterceptCallsTheHookOnceBeforeTheHeaderIsSent(t *testing.T) {
	t.Parallel()
	headers := func(first, second int) func(http.ResponseWriter) error {
		return func(w http.ResponseWriter) error {
			w.WriteHeader(first)
			w.WriteHeader(second)
			return nil
		}
	}
	for name, tc := range map[string]struct {
		start  func(http.ResponseWriter) error
		status int
	}{
		"header":   {headers(http.StatusCreated, http.StatusConflict), 201},
		"continue": {headers(http.StatusContinue, http.StatusCreated), 201},
		"copy":     {func(w http.ResponseWriter) error { _, err := io.CopyN(w, strings.NewReader(""), 0); return err }, 200},
		"flush":    {func(w http.ResponseWriter) error { return http.NewResponseController(w).Flush() }, 200},
		"deadline": {func(w http.ResponseWriter) error { return http.NewResponseController(w).SetWriteDeadline(time.Time{}) }, 200},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
				edited := wire.Intercept(w, func(status int) bool {
					w.Header().Add("Hook", wire.StatusLine(status))
					return false
				})
				if err := tc.start(edited); err != nil {
					t.Error(err)
				}
				_, _ = io.WriteString(edited, "body")
			}))
			defer server.Close()
			resp, err := server.Client().Get(server.URL)
			if err != nil {
				t.Fatal(err)
			}
			defer resp.Body.Close()
			body, err := io.ReadAll(resp.Body)
			if err != nil || resp.StatusCode != tc.status || string(body) != "body" || !slices.Equal(resp.Header["Hook"], []string{resp.Status}) {
				t.Errorf("got %s %v %q, %v", resp.Status, resp.Header, body, err)
			}
		})
	}
}

func TestInterceptDropsAReplacedBody(t *testing.T) {
	t.Parallel()
	var w wire.Recorder
	edited := wire.Intercept(&w, func(int) bool {
		wire.Text(http.StatusForbidden, "no").Send(&w)
		return true
	})
	_, _ = io.WriteString(edited, "private")
	_, _ = io.CopyN(edited, strings.NewReader("private"), 7)
	if w.Status != http.StatusForbidden || wire.Success(w.Status) || w.Body.String() != "no" || w.Header().Get("Content-Length") != "2" {
		t.Errorf("got %d %v %q", w.Status, w.Header(), w.Body.String())
	}
}

// sendfiler notes what ReadFrom is given, which is how net/http finds a file to send.
type sendfiler struct {
	wire.Recorder
	source io.Reader
}

func (s *sendfiler) ReadFrom(r io.Reader) (int64, error) {
	s.source = r
	return 0, nil
}

func TestInterceptKeepsSendfile(t *testing.T) {
	t.Parallel()
	w, source := &sendfiler{}, io.LimitReader(strings.NewReader("a"), 1)
	if _, err := io.Copy(wire.Intercept(w, func(int) bool { return false }), source); err != nil || w.source != source {
		t.Errorf("ReadFrom got %v, %v", w.source, err)
	}
}
