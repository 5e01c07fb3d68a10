package store

import (
	"archive/zip"
	"crypto/md5"
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/google/uuid"

	"github.com/objstore/objstore/metadata"
)

// testdata/format-1.zip is a data folder as the first release wrote it. Every
// later release must read it. Never write it again: give a new format a new sample.

var sampleFile = flag.String("write-sample", "", "write a data folder with every kind of record to this new zip `file`")

const (
	sampleAccessKey = "0123456789abcdef"
	sampleExpiry    = rigEpoch + 1000
	sampleManifest  = `[{"name": "/c/parts/1", "bytes": 4, "hash": "dbcbc0ac529e1baddd510436eef6fe7a", "content_type": "text/plain", ` +
		`"last_modified": "2023-11-14T22:13:23.000000", "range": "1-3"}, {"data": "IQ=="}]`
)

// sampleTime returns the stamp of the nth write in a second after the sample's start.
func sampleTime(second, nth int) metadata.Timestamp {
	return metadata.Timestamp((rigEpoch+int64(second))*100_000 + int64(nth))
}

func sumOf(text string) metadata.MD5 { return md5.Sum([]byte(text)) }

// fillSample takes one step in each second.
func fillSample(r *rig) {
	text := func(s string) *string { return &s }
	on, off, enable, plain := metadata.On, metadata.Off, true, Attributes{ContentType: "text/plain"}
	link := func(name string, s Symlink) {
		_, err := r.PutSymlink(rigPath(name), Upload{}, s)
		r.must(err)
	}
	steps := []func(){
		0: func() {
			r.must(r.UpdateAccount(rigAccount, AccountChange{
				Meta: metaOf(TempURLKey, "account key"), Quotas: metaOf(QuotaBytes, "9000"), ACL: text(`{"admin":["a:b"]}`), QuoteETags: &on,
			}))
		},
		1: func() { r.putContainer("c", ContainerChange{}) },
		2: func() {
			r.putContainer("c", ContainerChange{
				Meta: metaOf("Color", "blü"), ReadACL: text(".r:*"), WriteACL: text("a:b"), SyncKey: text("key"), SyncTo: text("//to"), QuoteETags: &off,
			})
		},
		3: func() { r.putWith("c/parts/1", "one ", plain) },
		4: func() { r.must(r.copyObject("c/parts/1", "c/parts/2.txt")) },
		5: func() { r.putWith("c/é 100%", "", plain) },
		6: func() {
			_, err := r.Post(rigPath("c/é 100%"), Attributes{Meta: metaOf("A", "b"), Headers: metaOf("Content-Language", "fr"), DeleteAt: sampleExpiry})
			r.must(err)
		},
		7: func() { r.putWith("c/dynamic", "", Attributes{ContentType: "text/plain", Manifest: "c/parts/"}) },
		8: func() { r.putManifest("c/static.txt", `[{"path": "c/parts/1", "range": "1-3"}, {"data": "IQ=="}]`) },
		9: func() { link("c/link", Symlink{Target: rigPath("c/parts/1")}) },
		10: func() {
			link("c/pinned", Symlink{Target: Path{"", "c", "static.txt"}, ETag: sumOf(sampleManifest).String()})
		},
		11: func() { r.putContainer("v", ContainerChange{Versioning: &enable}) },
		12: func() { r.putWith("v/o", "first", plain) },
		13: func() { r.must(r.deleteObject("v/o")) },
		14: func() { r.putWith("v/o", "second", plain) },
		15: func() { r.putContainer("h", ContainerChange{Archive: &Archive{Container: "c", History: true}}) },
		16: func() { r.putWith("h/o", "archived", plain) },
		17: func() { r.putWith("h/o", "current", plain) },
		18: func() {
			r.must(errors.Join(r.UpdateAccount("AUTH_gone", AccountChange{}), r.DeleteAccount("AUTH_gone")))
		},
		19: func() {
			r.must(r.Update(func(t *Tx) error {
				t.PutKeyPair(metadata.KeyPair{AccessKey: sampleAccessKey, Secret: "secret", Account: rigAccount, AccountCreated: sampleTime(0, 0)})
				t.ForgetSignature(metadata.Signature{AccessKey: sampleAccessKey, Expiry: rigEpoch})
				t.UseSignature(metadata.Signature{AccessKey: sampleAccessKey, Expiry: sampleExpiry, MAC: [32]byte{1}})
				return nil
			}))
		},
	}
	for _, step := range steps {
		step()
		r.clock.Add(1)
	}
}

func writeSample(t *testing.T, path string) {
	t.Helper()
	r := openRig(t, t.TempDir())
	fillSample(r)
	r.must(r.store.Close())
	r.must(os.RemoveAll(r.store.reserve.path))
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	r.must(err)
	w := zip.NewWriter(f)
	r.must(errors.Join(w.AddFS(os.DirFS(r.dir)), w.Close(), f.Close()))
}

func openSample(t *testing.T, path string) *rig {
	t.Helper()
	sample, err := zip.OpenReader(path)
	if err != nil {
		t.Fatal(err)
	}
	defer sample.Close()
	dir := t.TempDir()
	if err := os.CopyFS(dir, sample); err != nil {
		t.Fatal(err)
	}
	r := openRig(t, dir)
	r.clock.Store(rigEpoch + 100)
	return r
}

func TestFormat1(t *testing.T) {
	t.Parallel()
	if *sampleFile != "" {
		writeSample(t, *sampleFile)
	}
	checks := map[string]func(*rig){
		"accounts": checkSampleAccounts, "containers": checkSampleContainers, "objects": checkSampleObjects,
		"signatures": checkSampleSignatures, "writes": checkSampleWrites,
	}
	for name, check := range checks {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			check(openSample(t, "testdata/format-1.zip"))
		})
		t.Run(name+" as written now", func(t *testing.T) {
			t.Parallel()
			r := openRig(t, t.TempDir())
			fillSample(r)
			check(r)
		})
	}
}

func (r *rig) wantEqual(what string, got, want any) {
	r.t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.IgnoreUnexported(metadata.Container{})); diff != "" {
		r.t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func checkSampleAccounts(r *rig) {
	a, items, err := r.Account(rigAccount, Listing{Limit: 10000})
	r.must(err)
	r.wantEqual("containers", itemLines(items), []string{"c", "h", "v"})
	r.wantEqual("account", a.Account, metadata.Account{
		Name: rigAccount, Created: sampleTime(0, 0), Usage: metadata.Usage{Containers: 3, Objects: 10, Versions: 3, Bytes: 34 + int64(len(sampleManifest))},
		Meta: metaOf(TempURLKey, "account key"), Quotas: metaOf(QuotaBytes, "9000"), ACL: `{"admin":["a:b"]}`, QuoteETags: metadata.On,
	})
	if _, _, err := r.Account("AUTH_gone", Listing{}); !errors.Is(err, ErrAccountDeleted) {
		r.t.Errorf("the deleted account gives %v", err)
	}
}

func checkSampleContainers(r *rig) {
	for lines, want := range map[string]metadata.Container{
		"001o/1700000016.00000,dynamic,link,parts/1,parts/2.txt,pinned,static.txt,é 100%": {
			Name: "c", Created: sampleTime(1, 0), Modified: sampleTime(2, 0), Usage: metadata.Usage{Objects: 8, Bytes: 16 + int64(len(sampleManifest))},
			Meta: metaOf("Color", "blü"), ReadACL: ".r:*", WriteACL: "a:b", SyncKey: "key", SyncTo: "//to", QuoteETags: metadata.Off,
		},
		"o,o,o": {
			Name: "v", Created: sampleTime(11, 0), Modified: sampleTime(11, 0), Usage: metadata.Usage{Objects: 1, Versions: 3, Bytes: 11},
			Versioning: metadata.On, Versioned: true,
		},
		"o": {Name: "h", Created: sampleTime(15, 0), Modified: sampleTime(15, 0), Usage: metadata.Usage{Objects: 1, Bytes: 7}, Archive: "c", History: true},
	} {
		c, items, err := r.Container(rigPath(want.Name), Listing{Limit: 10000, Versions: want.Versioned})
		r.must(err)
		want.Account = rigAccount
		r.wantEqual(want.Name, c, want)
		r.wantEqual(want.Name, strings.Join(itemLines(items), ","), lines)
	}
}

func checkSampleObjects(r *rig) {
	large := metadata.Large{Size: 4, ETag: sumOf(fmt.Sprint(sumOf("one "), ":1-3;", sumOf("!")))}
	tests := []struct {
		name          string
		version       VersionID
		stored, reads string
		want          metadata.Object // with no size or sum, and no Modified unless it differs
	}{
		{"c/parts/1", 0, "one ", "one ", metadata.Object{Created: sampleTime(3, 0)}},
		{"c/parts/2.txt", 0, "one ", "one ", metadata.Object{Created: sampleTime(4, 0)}},
		{"c/é 100%", 0, "", "", metadata.Object{
			Created: sampleTime(5, 0), Modified: sampleTime(6, 0), Meta: metaOf("A", "b"), Headers: metaOf("Content-Language", "fr"), DeleteAt: sampleExpiry,
		}},
		{"c/dynamic", 0, "", "one one ", metadata.Object{Created: sampleTime(7, 0), Manifest: "c/parts/"}},
		{"c/static.txt", 0, sampleManifest, "ne !", metadata.Object{Created: sampleTime(8, 0), Large: &large}},
		{"c/link", 0, "", "one ", metadata.Object{
			Created: sampleTime(9, 0), ContentType: "application/symlink", Link: &metadata.Link{Account: rigAccount, Container: "c", Object: "parts/1"},
		}},
		{"c/pinned", 0, "", "ne !", metadata.Object{Created: sampleTime(10, 0), Link: &metadata.Link{
			Container: "c", Object: "static.txt", Static: true, ETag: sumOf(sampleManifest), Size: large.Size, LargeETag: large.ETag,
		}}},
		{"v/o", VersionID(sampleTime(12, 0)), "first", "first", metadata.Object{Created: sampleTime(12, 0)}},
		{"v/o", VersionID(sampleTime(14, 0)), "second", "second", metadata.Object{Created: sampleTime(14, 0)}},
		{"v/o", 0, "", "second", metadata.Object{
			Created: sampleTime(14, 0), Link: &metadata.Link{Version: sampleTime(14, 0), Static: true, ETag: sumOf("second"), Size: 6},
		}},
		{"c/001o/1700000016.00000", 0, "archived", "archived", metadata.Object{Created: sampleTime(17, 0)}},
		{"h/o", 0, "current", "current", metadata.Object{Created: sampleTime(17, 1)}},
	}
	for _, tt := range tests {
		c, _, err := r.Open(rigPath(tt.name), Reading{Version: tt.version, Link: true, Manifest: true})
		r.must(err)
		c.Close()
		got, want := c.Object, tt.want
		got.Blob = uuid.Nil
		want.Size, want.MD5, want.Modified = int64(len(tt.stored)), sumOf(tt.stored), max(want.Created, want.Modified)
		if want.ContentType == "" {
			want.ContentType = "text/plain"
		}
		r.wantEqual(tt.name, got, want)
		text, err := r.readAs(tt.name, Reading{Version: tt.version})
		r.must(err)
		r.wantEqual(tt.name, text, tt.reads)
	}
	if _, err := r.readAs("v/o", Reading{Version: VersionID(sampleTime(13, 0))}); !errors.Is(err, ErrDeleteMarker) {
		r.t.Errorf("the delete marker gives %v", err)
	}
}

func checkSampleSignatures(r *rig) {
	r.must(r.Update(func(t *Tx) error {
		pair, _ := t.KeyPair(sampleAccessKey)
		r.wantEqual("key pair", pair, metadata.KeyPair{
			AccessKey: sampleAccessKey, Secret: "secret", Account: rigAccount, AccountCreated: sampleTime(0, 0), Forgotten: rigEpoch,
		})
		signature := metadata.Signature{AccessKey: sampleAccessKey, Expiry: sampleExpiry, MAC: [32]byte{1}}
		r.wantEqual("the used signature is fresh", t.UseSignature(signature), false)
		signature.MAC[0]++
		r.wantEqual("another signature is fresh", t.UseSignature(signature), true)
		t.PutKeyPair(metadata.KeyPair{AccessKey: "new", Secret: "secret", Account: rigAccount})
		_, kept := t.KeyPair(sampleAccessKey)
		r.wantEqual("the key pair outlives its replacement", kept, false)
		return nil
	}))
}

// checkSampleWrites uses the container IDs, the reference counts and the expiry index.
func checkSampleWrites(r *rig) {
	r.putContainer("new", ContainerChange{})
	r.putText("new/o", "text")
	r.must(r.deleteObject("c/parts/1"))
	r.wantText("c/parts/2.txt", "one ")
	r.clock.Store(sampleExpiry)
	c, _, err := r.Container(rigPath("c"), Listing{})
	r.must(err)
	r.wantEqual("objects after a delete and an expiry", c.Usage.Objects, int64(6))
}
