package integration

import "testing"

func TestSwiftCLISetsMetadataWithAnyName(t *testing.T) {
	t.Parallel()
	source := fileTree{"100%": "text"}.write(t)
	p := serve(t, "--ephemeral")
	p.swift(source, "upload", "c", "100%")
	p.swift(source, "post", "-m", "Café:1", "-m", "team/owner:2", "-m", "a b:3", "c", "100%")

	// Python reads no header from the first such name on, whichever server sends it. It must have the others by then.
	expectParts(t, p.swift(source, "stat", "c", "100%"), "Content Length: 4\n", "ETag: ", "X-Trans-Id: ")
	token, storageURL := p.login("test:tester", "testing")
	expectParts(t, curlOK(t, "--include", "-H", "X-Auth-Token: "+token, storageURL+"/c/100%"),
		"\nX-Object-Meta-Café: 1\r\n", "\nX-Object-Meta-Team/Owner: 2\r\n", "\nX-Object-Meta-A B: 3\r\n", "\r\n\r\ntext")
}
