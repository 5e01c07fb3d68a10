package integration

import (
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"
)

func TestSwiftCLIDoesTheMainJobAndFindsItAllAfterARestart(t *testing.T) {
	t.Parallel()
	data, files := t.TempDir(), awkwardFiles()
	source := files.write(t)
	p := serve(t, "--data", data)
	expectParts(t, p.swift(source, "auth"), "export OS_STORAGE_URL="+p.url+"/v1/AUTH_test\n", "export OS_AUTH_TOKEN=AUTH_tk")
	expectParts(t, p.swift(source, "capabilities"), "Core: swift", "Additional middleware: tempurl", "Additional middleware: slo")
	p.swift(source, "post", "-m", "Temp-URL-Key:MiXed")
	p.swift(source, "upload", "files", ".")
	p.swift(source, "post", "files", "plain.txt", "-m", "Colour:Blue")
	p.swift(source, "copy", "files", "plain.txt", "--destination", "/copies/the copy")
	link := strings.TrimSpace(p.swift(source, "tempurl", "GET", "3600", "/v1/AUTH_test/files/plain.txt", "MiXed"))
	expectSame(t, "the download by link", curlOK(t, p.url+link), "hello\n")
	p.stop()

	p = serve(t, "--data", data)
	expectParts(t, p.swift(source, "stat"), "Containers: 2\n", " Objects: 6\n", " Bytes: 70034\n", "Meta Temp-Url-Key: MiXed\n")
	expectParts(t, p.swift(source, "stat", "copies", "the copy"), "Content Type: text/plain\n", "Content Length: 6\n", "Meta Colour: Blue\n")
	expectSame(t, "the listing", p.swift(source, "list", "files"), strings.Join(slices.Sorted(maps.Keys(files)), "\n")+"\n")
	expectSame(t, "the download by the same link", curlOK(t, p.url+link), "hello\n")
	downloads := t.TempDir()
	p.swift(downloads, "download", "files")
	files.expectIn(t, downloads)

	p.swift(source, "delete", "files")
	expectSame(t, "the containers", p.swift(source, "list"), "copies\n")
	expectSame(t, "the copy of a deleted object", p.asOwner(http.MethodGet, "/copies/the%20copy", "").body, "hello\n")
	p.stop()
	expectSame(t, "the check", printed(t, "check", "--data", data), "objects: 1, bytes: 6, faults: 0, orphans: 0")
}

func TestSwiftCLIUploadsInSegments(t *testing.T) {
	t.Parallel()
	for style, manifestHeader := range map[string]string{"dynamic": "X-Object-Manifest", "static": "X-Static-Large-Object"} {
		t.Run(style, func(t *testing.T) {
			t.Parallel()
			p := serve(t, "--ephemeral")
			files := fileTree{"big é.bin": noise(2_500_000)}
			source, upload := files.write(t), []string{"upload", "-S", "1000000", "c", "big é.bin"}
			if style == "static" {
				upload = append(upload, "--use-slo")
			} else if strings.Contains(p.swift(source, "upload", "--help"), "--use-dlo") {
				upload = append(upload, "--use-dlo") // Newer clients default to static.
			}
			p.swift(source, upload...)
			if header := p.asOwner(http.MethodHead, "/c/big%20%C3%A9.bin", "").header; header.Get(manifestHeader) == "" {
				t.Errorf("the object has no %s: %v", manifestHeader, header)
			}
			expectSame(t, "the segments", p.asOwner(http.MethodHead, "/c_segments", "").header.Get("X-Container-Object-Count"), "3")
			downloads := t.TempDir()
			p.swift(downloads, "download", "c")
			files.expectIn(t, downloads)
			p.swift(source, "delete", "c", "big é.bin")
			expectSame(t, "the objects left", p.asOwner(http.MethodHead, "", "").header.Get("X-Account-Object-Count"), "0")
		})
	}
}
