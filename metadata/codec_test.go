package metadata

import (
	"bytes"
	"encoding/hex"
	"reflect"
	"slices"
	"testing"

	"github.com/google/uuid"
)

// fullRecords returns a record of each kind, with every stored field set.
func fullRecords() []record {
	pairs := Pairs{{"A", ""}, {"Color", "blü"}}
	return []record{
		&Account{Created: 1, Deleted: 2, Usage: Usage{3, 4, 5, 6}, Meta: pairs, ACL: "acl", Quotas: pairs[1:], QuoteETags: Off, ProjectDomain: "d"},
		&Container{
			id: 1, Created: 2, Modified: 3, Usage: Usage{4, 5, 6, 7}, Meta: pairs, ReadACL: "r", WriteACL: "w", SyncKey: "k", SyncTo: "t",
			Versioning: On, Versioned: true, Archive: "old", History: true, QuoteETags: Off, Policy: "gold",
		},
		&Object{
			Blob: uuid.UUID{1}, Size: 5 << 30, MD5: MD5{2}, ContentType: "a/b", Created: 3, Modified: 4, DeleteAt: -5,
			Meta: pairs, Headers: pairs[1:], Manifest: "c/p", Large: &Large{6, MD5{7}}, DeleteMarker: true,
			Link: &Link{Account: "a", Container: "c", Object: "o", Version: 8, Static: true, ETag: MD5{9}, Size: 10, LargeETag: MD5{11}},
		},
		&KeyPair{Secret: "s", Account: "a", AccountCreated: 1, Forgotten: 2},
	}
}

func blankLike(r record) record { return reflect.New(reflect.TypeOf(r).Elem()).Interface().(record) }

func TestRecordsComeBackWhole(t *testing.T) {
	t.Parallel()
	inKey := []string{"Account.Name", "Container.Account", "Container.Name", "KeyPair.AccessKey"}
	var checkFull func(reflect.Value)
	checkFull = func(v reflect.Value) {
		for i := range v.NumField() {
			name := v.Type().Name() + "." + v.Type().Field(i).Name
			if v.Field(i).IsZero() && !slices.Contains(inKey, name) {
				t.Errorf("fullRecords does not set %s", name)
			} else if field := reflect.Indirect(v.Field(i)); field.Kind() == reflect.Struct {
				checkFull(field)
			}
		}
	}
	key := []byte("key")
	for _, full := range fullRecords() {
		checkFull(reflect.ValueOf(full).Elem())
		for _, want := range []record{full, blankLike(full)} {
			got := blankLike(want)
			if err := decode(key, seal(key, encode(want)), got); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("decoded %+v, %v; want %+v", got, err, want)
			}
		}
	}
}

// These bytes are the format. If they change, earlier data can no longer be read.
func TestRecordsKeepTheirBytes(t *testing.T) {
	t.Parallel()
	want := []string{
		"010102020104030c01010602010803010a04010c040e01410005436f6c6f7204626cc3bc050361636c060b05436f6c6f7204626cc3bc0701040801" +
			"64643f77ed",
		"010102020104030106040c01010802010a03010c04010e050e01410005436f6c6f7204626cc3bc06017207017708016b0901740a01020b000c036f6c" +
			"640d000e01040f04676f6c6413c22dc1",
		"011001000000000000000000000000000000020580808080280310020000000000000000000000000000000403612f62050106060108070109080e01" +
			"410005436f6c6f7204626cc3bc090b05436f6c6f7204626cc3bc0a03632f700b1501010c0210070000000000000000000000000000000c3501016102" +
			"016303016f040110050006100900000000000000000000000000000007011408100b0000000000000000000000000000000d009ce4e881",
		"010173020161030102040104fc0943e7",
	}
	for i, r := range fullRecords() {
		if got := hex.EncodeToString(seal([]byte("key"), encode(r))); got != want[i] {
			t.Errorf("%T is now %s", r, got)
		}
	}
}

func TestFieldsOfALaterReleaseAreSkipped(t *testing.T) {
	t.Parallel()
	unknown := appendText(appendFlag(nil, 200, true), 201, "new")
	for _, want := range append(fullRecords(), &Usage{Bytes: 1}, &Large{Size: 1}, &Link{Size: 1}) {
		got := blankLike(want)
		if err := decodeFields(slices.Concat(unknown, encode(want), unknown), got); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("decoded %+v, %v; want %+v", got, err, want)
		}
	}
}

func TestAnyChangedBitOrLostByteIsNoticed(t *testing.T) {
	t.Parallel()
	const keySize = len("key")
	for _, r := range fullRecords() {
		sound := append([]byte("key"), seal([]byte("key"), encode(r))...)
		for bit := range 8 * len(sound) {
			b := bytes.Clone(sound)
			b[bit/8] ^= 1 << (bit % 8)
			if decode(b[:keySize], b[keySize:], blankLike(r)) == nil {
				t.Errorf("%T decodes with bit %d changed", r, bit)
			}
		}
		for end := keySize; end < len(sound); end++ {
			if decode(sound[:keySize], sound[keySize:end], blankLike(r)) == nil {
				t.Errorf("%T decodes when cut at %d", r, end)
			}
		}
	}
}

// FuzzRecord starts behind the checksum, which would otherwise turn away every input.
func FuzzRecord(f *testing.F) {
	for _, r := range fullRecords() {
		f.Add(encode(r))
	}
	f.Add([]byte{8, 3, 1, 'a', 9})
	f.Add([]byte{2, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 1})
	f.Fuzz(func(t *testing.T, fields []byte) {
		for _, first := range []record{new(Account), new(Container), new(Object), new(KeyPair)} {
			input := bytes.Clone(fields)
			if decodeFields(input, first) != nil {
				continue
			}
			stored, second := encode(first), blankLike(first)
			clear(input) // bbolt's bytes die with their transaction.
			if err := decodeFields(stored, second); err != nil || !reflect.DeepEqual(first, second) {
				t.Fatalf("%+v came back as %+v, %v", first, second, err)
			}
		}
		var whole Object
		var listed listedObject
		if decodeFields(fields, &whole) == nil {
			whole.Meta, whole.Headers = nil, nil
			if err := decodeFields(fields, &listed); err != nil || !reflect.DeepEqual(listed.Object, whole) {
				t.Fatalf("%+v is listed as %+v, %v", whole, listed.Object, err)
			}
		}
	})
}

func FuzzKey(f *testing.F) {
	f.Add(int64(1700000000), "a/b", int64(0), []byte("short"))
	f.Add(int64(1), "é", int64(lastTimestamp), []byte("12345678a\x00c\x00o\x00x"))
	f.Fuzz(func(t *testing.T, at int64, name string, version int64, damaged []byte) {
		if e, ok := parseExpiry(damaged); ok && !bytes.Equal(e.key(), damaged) {
			t.Errorf("%q is read as %+v, which would not remove it", damaged, e)
		}
		if version < 0 || version > lastTimestamp || bytes.ContainsRune([]byte(name), 0) {
			return
		}
		want := Expiry{at, testAccount, name, Slot{name, Timestamp(version)}}
		if got, ok := parseExpiry(want.key()); !ok || got != want {
			t.Errorf("%+v came back as %+v, %v", want, got, ok)
		}
	})
}
