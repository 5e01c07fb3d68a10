package tempurl_test

import (
	"crypto"
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"

	"github.com/objstore/objstore/internal/signing"
	"github.com/objstore/objstore/tempurl"
)

func signedWith(key string) *http.Request {
	return request("GET", object+"?temp_url_expires=1700000600&"+sig(key, "GET\n1700000600\n"+object), "User-Agent", "curl", "Accept", "*/*")
}

// Every HMAC allocates the same, so allocations count them without a timer.
// AllocsPerRun cannot run beside parallel tests.
func TestAGoodLinkCostsOneHMACForEachKeyTried(t *testing.T) {
	f, keys := newFilter(t, keys(), tempurl.Config{}), slices.Concat(keys().Account, keys().Container)
	good := signing.Sign(crypto.SHA256, accountKey, "text")
	hmac := testing.AllocsPerRun(100, func() { good.Signs("text", keys[:1]) })
	for i, key := range keys {
		r := signedWith(key)
		allocs := testing.AllocsPerRun(100, func() {
			if _, err := f.Verify(r); err != nil {
				t.Fatal(err)
			}
		})
		if rest := allocs - float64(i+1)*hmac; rest < 0 || rest >= hmac {
			t.Errorf("key %d costs %v allocations, of which each HMAC takes %v", i+1, allocs, hmac)
		}
	}
}

func BenchmarkVerify(b *testing.B) {
	b.Run("bare HMAC", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			signing.Sign(crypto.SHA256, accountKey, "GET\n1700000600\n"+object)
		}
	})
	for _, bc := range []struct{ name, key string }{{"first key", accountKey}, {"fourth key", keys().Container[1]}, {"refused", "wrong"}} {
		b.Run(bc.name, func(b *testing.B) {
			f, r := newFilter(b, keys(), tempurl.Config{}), signedWith(bc.key)
			b.ReportAllocs()
			for b.Loop() {
				if _, err := f.Verify(r); (err != nil) != (bc.key == "wrong") {
					b.Fatal(err)
				}
			}
		})
	}
}

// headerOnly drops the response, so that only the filter is measured.
type headerOnly struct{ *httptest.ResponseRecorder }

func (headerOnly) WriteHeader(int) {}

func BenchmarkFilter(b *testing.B) {
	h := newFilter(b, keys(), tempurl.Config{}).Wrap(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	w, r := headerOnly{httptest.NewRecorder()}, signedWith(accountKey)
	b.ReportAllocs()
	for b.Loop() {
		clear(w.Header())
		h.ServeHTTP(w, r)
	}
	if w.Header().Get("Expires") == "" {
		b.Fatal("the link was not served")
	}
}
