package storage_test

import (
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/objstore/objstore/storage"
)

func Example() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	blobs := storage.New(filepath.Join(dir, "blobs"), storage.Disk{})

	blob, err := blobs.Write(strings.NewReader("hello"))
	if err != nil {
		log.Panic(err)
	}
	// Commit a record that names blob.ID here, and only then let a sweep see the blob.
	blobs.Release(blob.ID)

	f, err := blobs.Open(blob.ID, blob.Size)
	if err != nil {
		log.Panic(err)
	}
	defer f.Close()
	text, err := io.ReadAll(f)
	fmt.Printf("%s %x %v\n", text, blob.MD5, err)
	// Output: hello 5d41402abc4b2a76b9719d911017c592 <nil>
}
