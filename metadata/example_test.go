package metadata_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"
	"time"

	"github.com/objstore/objstore/metadata"
)

func Example() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	db, err := metadata.Open(filepath.Join(dir, "metadata.db"), metadata.Options{})
	if err != nil {
		log.Panic(err)
	}
	defer db.Close()

	_, err = db.Update(func(tx *metadata.Tx) error {
		tx.PutAccount(metadata.Account{Name: "AUTH_test"})
		tx.PutContainer(metadata.Container{Account: "AUTH_test", Name: "photos"})
		photos, _ := tx.Container("AUTH_test", "photos")
		for _, name := range []string{"2025/a.jpg", "2025/b.jpg", "index.html"} {
			tx.PutObject(&photos, metadata.Slot{Name: name}, metadata.Object{})
		}
		return nil
	})
	if err != nil {
		log.Panic(err)
	}

	err = db.View(func(tx *metadata.Tx) error {
		photos, _ := tx.Container("AUTH_test", "photos")
		fmt.Println(photos.Usage.Objects, "objects")
		for entry := range tx.Objects(&photos, metadata.Query{Delimiter: "/"}, nil) {
			fmt.Println(entry.Name, entry.Subdir)
		}
		return nil
	})
	if err != nil {
		log.Panic(err)
	}
	// Output:
	// 3 objects
	// 2025/ true
	// index.html false
}

func ExamplePairs() {
	meta := metadata.Pairs{}.With("Size", "large").With("Color", "blue")
	fmt.Println(meta, meta.Get("Size"), meta.Without("Size"))
	// Output: [{Color blue} {Size large}] large [{Color blue}]
}

func ExampleAt() {
	fmt.Println(metadata.At(time.Date(2023, 11, 14, 22, 13, 20, 123_456_789, time.UTC)))
	// Output: 1700000000.12345
}
