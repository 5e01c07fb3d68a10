package tempurl_test

import (
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/objstore/objstore/tempurl"
)

func names(h http.Header) string { return strings.Join(slices.Sorted(maps.Keys(h)), " ") }

func TestContentDisposition(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct{ object, query, stored, want string }{
		"base name":        {"d/caf%C3%A9", "", "", `attachment; filename="caf%C3%A9"; filename*=UTF-8''caf%C3%A9`},
		"trailing slash":   {"d/e/", "", "", `attachment; filename="e"; filename*=UTF-8''e`},
		"empty filename":   {"o", "&filename=", "", `attachment; filename="o"; filename*=UTF-8''o`},
		"filename":         {"o", "&filename=My+Test+File.pdf", "stored", `attachment; filename="My Test File.pdf"; filename*=UTF-8''My%20Test%20File.pdf`},
		"hostile filename": {"o", "&filename=%22;%0D%0A/", "", `attachment; filename="%22%3B%0D%0A/"; filename*=UTF-8''%22%3B%0D%0A/`},
		"inline":           {"o", "&inline", "stored", "inline"},
		"inline, named":    {"o", "&inline=false&filename=a", "", `inline; filename="a"; filename*=UTF-8''a`},
		"stored":           {"o", "", "stored", "stored"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := request("GET", prefixLink("/v1/AUTH_test/c/"+tc.object, "")+tc.query)
			h := serve(t, keys(), tempurl.Config{}, r, func(w http.ResponseWriter, _ *http.Request) {
				w.Header().Set("Content-Disposition", tc.stored)
				w.WriteHeader(http.StatusPartialContent)
			}).Header()
			if got := h.Get("Content-Disposition"); got != tc.want {
				t.Errorf("got %s, want %s", got, tc.want)
			}
			if got, want := h.Get("Expires"), "Tue, 14 Nov 2023 22:23:20 GMT"; got != want {
				t.Errorf("Expires = %s, want %s", got, want)
			}
		})
	}
}

func TestOnlyADownloadIsNamed(t *testing.T) {
	t.Parallel()
	for method, status := range map[string]int{"GET": http.StatusNotFound, "HEAD": http.StatusNotModified, "PUT": http.StatusCreated} {
		e := serve(t, keys(), tempurl.Config{}, request(method, link(method)), func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("X-Object-Meta-Private", "1")
			w.WriteHeader(status)
		})
		if e.Code != status || names(e.Header()) != "X-Trans-Id" {
			t.Errorf("%s got %d %v", method, e.Code, e.Header())
		}
	}
}

func TestHeaderOptions(t *testing.T) {
	t.Parallel()
	const sent = "X-A X-A-B X-Object-Meta-Public-X X-Object-Meta-X X-Open-Expired X_timestamp"
	for name, tc := range map[string]struct {
		options tempurl.Options
		in, out string // the headers that are removed
	}{
		"defaults":    {tempurl.Options{}, "X-Open-Expired X_timestamp", "X-Object-Meta-X"},
		"empty lists": {tempurl.Options{IncomingRemoveHeaders: []string{}, OutgoingAllowHeaders: []string{}}, "", "X-Object-Meta-Public-X X-Object-Meta-X"},
		"exact names": {tempurl.Options{IncomingRemoveHeaders: []string{" x-a "}, OutgoingRemoveHeaders: []string{"X_A_B"}}, "X-A", "X-A-B"},
		"exceptions": {
			tempurl.Options{
				IncomingRemoveHeaders: []string{"*"}, IncomingAllowHeaders: []string{"x-o*", "X-A"},
				OutgoingRemoveHeaders: []string{"x-a*"}, OutgoingAllowHeaders: []string{"x-a-*"},
			},
			"X-A-B X_timestamp", "X-A",
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := request("PUT", link("PUT"))
			for name := range strings.FieldsSeq(sent) {
				r.Header.Set(name, "1")
			}
			e := serve(t, keys(), tempurl.Config{Options: tc.options}, r, func(w http.ResponseWriter, _ *http.Request) { maps.Copy(w.Header(), r.Header) })
			removed := func(h http.Header) string {
				return strings.Join(slices.DeleteFunc(strings.Fields(sent), func(name string) bool { return h[name] != nil }), " ")
			}
			if in, out := removed(e.reached.Header), removed(e.Header()); in != tc.in || out != tc.out {
				t.Errorf("removed %q and %q, want %q and %q", in, out, tc.in, tc.out)
			}
			if got := names(r.Header); got != sent {
				t.Errorf("the caller's request was left with %s", got)
			}
		})
	}
}

func TestHeadersAreRemovedHoweverTheHandlerAnswers(t *testing.T) {
	t.Parallel()
	for name, answer := range map[string]func(http.ResponseWriter){
		"by returning": func(http.ResponseWriter) {},
		"by writing":   func(w http.ResponseWriter) { _, _ = io.WriteString(w, "a") },
		"by copying":   func(w http.ResponseWriter) { _, _ = io.CopyN(w, strings.NewReader("a"), 1) },
		"by flushing":  func(w http.ResponseWriter) { _ = http.NewResponseController(w).Flush() },
	} {
		sent := serve(t, keys(), tempurl.Config{}, request("GET", link("GET")), func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "text/plain")
			w.Header().Set("X-Object-Meta-Private", "1")
			answer(w)
		}).Result()
		sent.Body.Close()
		if got, want := names(sent.Header), "Content-Disposition Content-Type Expires X-Trans-Id"; got != want {
			t.Errorf("%s: sent %s, want %s", name, got, want)
		}
	}
}

func TestAnUploadLinkCannotRead(t *testing.T) {
	t.Parallel()
	for sent, named := range map[string]string{
		"X-Object-Manifest": "X-Object-Manifest", "x-symlink-target": "X-Symlink-Target", "X-Copy-From": "X-Copy-From", "X_Copy_From": "X-Copy-From",
	} {
		for _, method := range []string{"PUT", "POST"} {
			e := serve(t, keys(), tempurl.Config{}, request(method, link(method), sent, ""), nil)
			if want := "The header '" + named + "' is not allowed in this tempurl"; e.Code != http.StatusBadRequest || e.Body.String() != want || e.reached != nil || e.reason == nil {
				t.Errorf("%s with %s got %d %q, and the reason %v", method, sent, e.Code, e.Body, e.reason)
			}
		}
		if e := serve(t, keys(), tempurl.Config{}, request("GET", link("GET"), sent, ""), nil); e.reason != nil {
			t.Errorf("GET with %s was refused: %v", sent, e.reason)
		}
	}
}
