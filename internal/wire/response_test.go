package wire_test

import (
	"net/http"
	"net/http/httptest"
	"strconv"
	"testing"

	"github.com/objstore/objstore/internal/wire"
)

func TestSend(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct {
		err                     *wire.Response
		contentType, body, text string
	}{
		"page": {wire.Page(404), wire.HTML, "<html><h1>Not Found</h1><p>The resource could not be found.</p></html>", "Not Found"},
		"Swift's own status": {
			wire.Page(499), wire.HTML, "<html><h1>Client Disconnect</h1><p>The client was disconnected during request.</p></html>", "Client Disconnect",
		},
		"page with no body": {wire.Page(201), wire.HTML, "", "Created"},
		"text":              {wire.Text(400, "<é>\n"), "text/plain", "<é>\n", "<é>"},
		"message":           {wire.Message(412, "<html>'&'"), wire.HTML, "&lt;html&gt;'&amp;'", "&lt;html&gt;'&amp;'"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := httptest.NewRecorder()
			tc.err.Send(w)
			h := w.Header()
			if w.Code != tc.err.Status || w.Body.String() != tc.body || len(h) != 2 ||
				h.Get("Content-Type") != tc.contentType || h.Get("Content-Length") != strconv.Itoa(len(tc.body)) {
				t.Errorf("sent %d %v %q, want %s %q", w.Code, h, w.Body, tc.contentType, tc.body)
			}
			if got := tc.err.Error(); got != tc.text {
				t.Errorf("Error() = %q, want %q", got, tc.text)
			}
		})
	}
}

func TestA401HasAChallenge(t *testing.T) {
	t.Parallel()
	for set, want := range map[string]string{"": `Swift realm="unknown"`, wire.Challenge("a\"\n"): `Swift realm="a%22%0A"`} {
		w := httptest.NewRecorder()
		w.Header().Set("Www-Authenticate", set)
		wire.Page(http.StatusUnauthorized).Send(w)
		if got := w.Header().Get("Www-Authenticate"); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestStatusLine(t *testing.T) {
	t.Parallel()
	for status, want := range map[int]string{
		413: "413 Request Entity Too Large", 416: "416 Requested Range Not Satisfiable", 422: "422 Unprocessable Entity", 500: "500 Internal Error",
	} {
		if got := wire.StatusLine(status); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
