package server_test

import (
	"archive/tar"
	"compress/gzip"
	"encoding/base64"
	"maps"
	"slices"
	"strings"
	"testing"
)

// archive returns a tar archive of files, each with the extended attribute meta.from.
func archive(t *testing.T, files map[string]string) string {
	t.Helper()
	var b strings.Builder
	w := tar.NewWriter(&b)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		header := &tar.Header{Name: name, Size: int64(len(files[name])), PAXRecords: map[string]string{"SCHILY.xattr.user.meta.from": "tar"}}
		if err := w.WriteHeader(header); err != nil {
			t.Fatal(err)
		}
		_, _ = w.Write([]byte(files[name])) // Close reports a failure.
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

// entries returns a tar archive of headers with no content. It is cut off where one promises some.
func entries(t *testing.T, headers ...tar.Header) string {
	t.Helper()
	var b strings.Builder
	w := tar.NewWriter(&b)
	for i := range headers {
		if err := w.WriteHeader(&headers[i]); err != nil {
			t.Fatal(err)
		}
	}
	return b.String()
}

func gzipped(text string) string {
	var b strings.Builder
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(text)) // A Builder never fails.
	_ = w.Close()
	return b.String()
}

func TestBulkDelete(t *testing.T) {
	t.Parallel()
	const post = "POST ~?bulk-delete"
	each(t, map[string]func(client){
		"objects go before containers": func(c client) {
			c.put("c/o", "x")
			c.send(post, "c\nc/o\n\nc/missing\n", "Accept: application/json").is(200).
				says(`{"Response Status": "200 OK", "Response Body": "", "Number Deleted": 2, "Number Not Found": 1, "Errors": []}`)
		},
		"failures are named": func(c client) {
			c.put("c/o", "x")
			c.send(post, "c\nc/%ff", "Accept: text/xml").mentions("<response_status>400 Bad Request</response_status>",
				"<object><name>c</name><status>409 Conflict</status></object>", "<name>c/%FF</name><status>412 Precondition Failed")
			c.withToken("AUTH_tkstale").send(post, "c/o").is(200).mentions("c/o, 401 Unauthorized\n")
		},
		"limits": func(c client) {
			c.put("c/o", "x")
			c.send(post, strings.Repeat("c/o\n", 10001)).mentions("413 Request Entity Too Large", "Maximum Bulk Deletes: 10000 per request")
			c.send(post, "c/o\n"+strings.Repeat("x", 5000)).mentions("Invalid File Name")
			c.send(post, "c/o", "Content-Type: application/json").mentions("406 Not Acceptable")
			c.send(post, "").mentions("Invalid bulk delete.")
			c.member().send(post, strings.Repeat("c/o\n", 3000)).mentions("Max delete failures exceeded")
			c.do("GET ~/c/o").is(200)
		},
	})
}

func TestExtraction(t *testing.T) {
	t.Parallel()
	each(t, map[string]func(client){
		"into an account": func(c client) {
			body := archive(c.t, map[string]string{"top": "", "./d/a.txt": "1", "/e/f/b": "2"})
			c.send("PUT ~?extract-archive=tar.gz", gzipped(body), "X-Object-Meta-A: 1").is(200).
				says("Number Files Created: 2\nResponse Body: \nResponse Status: 201 Created\nErrors:\n")
			c.do("GET ~/d/a.txt").says("1").has("Content-Type: text/plain", "X-Object-Meta-A: 1", "X-Object-Meta-From: tar")
			c.do("GET ~").says("c\nd\ne\n")
		},
		"bzip2, under a prefix": func(c client) {
			body, _ := base64.StdEncoding.DecodeString("QlpoOTFBWSZTWdAWe8AAAGzbgMmAYABlgAAA4AAeQAgIIABUNJ6gANDQIooGhtQB9xYlEPcQRKjqrFb65oJAQXkZgTmUFdVL4XJC92zN6aIgHxdyRThQkNAWe8A=") // one file, "a", that holds "x"
			c.send("PUT ~/c/pre/?extract-archive=.TAR.BZ2", string(body)).mentions("201 Created")
			c.do("GET ~/c/pre/a").says("x")
		},
		"one bad name spoils no other": func(c client) {
			c.send("PUT ~/c?extract-archive=tar", archive(c.t, map[string]string{strings.Repeat("a", 1025): "", "b": ""})).
				mentions("Number Files Created: 1\n", "aaa, 400 Bad Request\n")
		},
		"bad archives": func(c client) {
			whole := archive(c.t, map[string]string{"a": strings.Repeat("x", 5000)})
			c.send("PUT ~/c?extract-archive=zip", whole).is(400).says("Unsupported archive format")
			c.send("PUT ~/c?extract-archive=tar.gz", whole).mentions("Invalid Tar File: not a gzip file")
			c.send("PUT ~/c?extract-archive=tar", strings.Repeat("x", 512)).mentions("Invalid Tar File: invalid header")
			c.send("PUT ~/c?extract-archive=tar", whole[:3000]).mentions("Invalid Tar File: unexpected end of data")
			c.send("PUT ~/c?extract-archive=tar", archive(c.t, nil)).mentions("No Valid Files")
			c.do("GET ~/c").is(204)
		},
		"an entry past the size limit is refused unread": func(c client) {
			file, other := tar.Header{Name: "huge", Size: 1 << 40}, tar.Header{Name: "huge", Size: 1 << 40, Typeflag: 'V'}
			c.send("PUT ~/c?extract-archive=tar", entries(c.t, file)).mentions("c/huge, 413 Request Entity Too Large")
			c.send("PUT ~/c?extract-archive=tar", entries(c.t, other)).mentions("c/huge, 413 Request Entity Too Large")
			c.send("PUT ~?extract-archive=tar", entries(c.t, file)).mentions("huge, 413 Request Entity Too Large")
		},
		"a report cuts long names short": func(c client) {
			c.send("PUT ~?extract-archive=tar", entries(c.t, tar.Header{Name: strings.Repeat("x", 50000) + "/o"})).
				mentions("xxx, 400 Bad Request\n").omits(strings.Repeat("x", 1283))
		},
		"attributes that cannot be headers": func(c client) {
			for _, attribute := range [][2]string{
				{"meta.a", "x\r\nX-B: y"}, {"meta.a", "x\ry"}, {"meta.a:b", "x"}, {"meta.a\nb", "x"},
				{"mime_type", "a/b\nc"}, {"mime_type", "a/" + strings.Repeat("b", 9000)},
			} {
				bad := tar.Header{Name: "bad", PAXRecords: map[string]string{"SCHILY.xattr.user." + attribute[0]: attribute[1]}}
				good := tar.Header{Name: "good", PAXRecords: map[string]string{"SCHILY.xattr.user.meta.a": "é\tb", "SCHILY.xattr.user.other": "\n"}}
				c.send("PUT ~/c?extract-archive=tar", entries(c.t, bad, good)).mentions("Number Files Created: 1\n", "c/bad, 400 Bad Request\n")
			}
			c.do("GET ~/c").says("good\n")
		},
	})
}
