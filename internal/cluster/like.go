package cluster

import (
	"cmp"
	"crypto"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/objstore/objstore/internal/signing"
)

// Like returns the cluster that published an /info document. What the document
// leaves out of a section has the default of its version, as changed by adjust.
func Like(document []byte, adjust func(*Cluster)) (*Cluster, error) {
	given, err := readSections(document)
	if err != nil {
		return nil, err
	}
	var version Version
	if text, ok := given["swift"]["version"]; ok && (json.Unmarshal(text, &version) != nil || !version.isValid()) {
		return nil, fmt.Errorf(`swift.version must be a release such as "2.30.1", not %.40s`, text)
	}
	assumed := defaultsOf(cmp.Or(version, Default().Version))
	adjust(assumed)
	merged, unsaid := overlay(assumed.settings(), given, version.IsCeph())

	c := &Cluster{unsaid: unsaid}
	text, _ := json.Marshal(merged) // It is made of JSON.
	if wrong := new(json.UnmarshalTypeError); errors.As(json.Unmarshal(text, c), &wrong) {
		return nil, fmt.Errorf("%s must be %s, not %s", embeddedNames.Replace(wrong.Field), describeType(wrong.Type), wrong.Value)
	}
	c.noteGaps(given, merged)
	return c, c.settle()
}

// embeddedNames drops the Go types that encoding/json names on the way to a field.
var embeddedNames = strings.NewReplacer("LinkSettings.", "", "Digests.", "")

func describeType(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Bool:
		return "true or false"
	case reflect.String:
		return "a string"
	case reflect.Slice:
		return "a list"
	case reflect.Struct:
		return "an object"
	}
	return "a whole number"
}

// defaultsOf returns the default settings of one release, for every filter that objstore has.
func defaultsOf(v Version) *Cluster {
	c, sha1 := Default(), AllowDigests([]crypto.Hash{crypto.SHA1})
	c.Version, c.AllowAccountManagement, c.DomainRemap, c.KeystoneAuth = v, false, new(DomainRemap), new(struct{})
	c.SLO.AllowAsyncDelete, c.Symlink.StaticLinks = !v.Before(2, 32), !v.Before(2, 23)
	if v.Before(2, 34) {
		c.TempURL.IncomingRemoveHeaders = []string{"x-timestamp"}
	}
	if v.Before(2, 30) {
		c.FormPost, c.TempURL.Deprecated = &Digests{Allowed: sha1.Allowed}, nil
	}
	if v.Before(2, 17) {
		c.TempURL.Allowed, c.SLO.MaxManifestSize = sha1.Allowed, 2<<20
	}
	if v.Before(2, 10) {
		c.VersionedWrites.AllowedFlags = c.VersionedWrites.AllowedFlags[:1]
	}
	return c
}

// overlay returns the sections that a document has, with each value that it gives
// in place of the assumed one. Unsaid has the assumed values that are left.
func overlay(assumed, given settings, isCeph bool) (merged, unsaid settings) {
	merged, unsaid = settings{}, settings{}
	for name, values := range assumed {
		_, listed := given[name]
		// radosgw has these, and does not list them.
		if !listed && (!isCeph || !slices.Contains([]string{"formpost", "bulk_upload", "versioned_writes", "crossdomain"}, name)) {
			continue
		}
		merged[name] = section{}
		if name == "tempurl" || name == "formpost" {
			delete(values, "deprecated_digests") // That follows from the allowed ones, and changes no answer.
			if text, ok := given[name]["deprecated_digests"]; ok {
				merged[name]["deprecated_digests"] = text
			}
		}
		for key, text := range values {
			if value, ok := given[name][key]; ok {
				merged[name][key] = value
			} else {
				merged[name][key] = text
				unsaid.set(name, key, text)
			}
		}
		if !listed {
			unsaid.set(name, wholeSection, nil)
		}
	}
	return merged, unsaid
}

func (c *Cluster) noteGaps(given, merged settings) {
	var unknown []string
	for name, values := range given {
		if merged[name] == nil {
			unknown = append(unknown, name)
			continue
		}
		for key := range values {
			if merged[name][key] == nil {
				unknown = append(unknown, name+"."+key)
			}
		}
	}
	if slices.Sort(unknown); len(unknown) > 0 {
		c.gaps = append(c.gaps, strings.Join(unknown, ", "))
	}
}

// settle refuses settings that make no sense, and tidies the rest.
func (c *Cluster) settle() error {
	if err := cmp.Or(c.checkNumbers(), c.checkPolicies(), c.FormPost.settle("formpost")); err != nil {
		return err
	}
	const longestNames = 32000 // One key in bbolt holds all three.
	if c.MaxAccountName > longestNames || c.MaxContainerName > longestNames || c.MaxObjectName > longestNames-c.MaxAccountName-c.MaxContainerName {
		c.MaxAccountName, c.MaxContainerName = min(c.MaxAccountName, longestNames/4), min(c.MaxContainerName, longestNames/4)
		c.MaxObjectName = min(c.MaxObjectName, longestNames-c.MaxAccountName-c.MaxContainerName)
		c.gaps = append(c.gaps, fmt.Sprintf("names of more than %d bytes in all", longestNames))
	}
	if c.TempURL == nil {
		return nil
	}
	c.TempURL.Methods = slices.DeleteFunc(c.TempURL.Methods, func(method string) bool {
		unusual := strings.EqualFold(method, "COPY") || strings.EqualFold(method, "OPTIONS")
		if unusual {
			c.gaps = append(c.gaps, "links for "+method)
		}
		return unusual
	})
	var err error
	if c.TempURL.LinkSettings, err = c.TempURL.Over(signing.DefaultLinkSettings()); err != nil {
		return fmt.Errorf("tempurl.methods: %w", err)
	}
	return c.TempURL.settle("tempurl")
}

// checkNumbers finds the numbers in c's JSON, so that no limit can be missed.
func (c *Cluster) checkNumbers() error {
	mayBeZero := []string{"max_file_size", "max_meta_count", "max_meta_overall_size", "max_meta_value_length", "extra_header_count", "yield_frequency", "min_segment_size"}
	for name, text := range c.settings().all() {
		n, err := strconv.ParseInt(string(text), 10, 64)
		switch _, key, _ := strings.Cut(name, "."); {
		case err != nil:
		case n < 0:
			return fmt.Errorf("%s must not be negative, but is %d", name, n)
		case n == 0 && !slices.Contains(mayBeZero, key):
			return fmt.Errorf("%s must be a number above 0", name)
		case n > math.MaxInt32 && key != "max_file_size":
			return fmt.Errorf("%s must be at most %d, but is %d", name, math.MaxInt32, n)
		}
	}
	return nil
}

func (d *Digests) settle(filter string) error {
	if d == nil {
		return nil
	}
	if len(d.Allowed) == 0 {
		return fmt.Errorf("%s.allowed_digests must name at least one digest", filter)
	}
	for i, name := range d.Allowed {
		hash, err := signing.ParseDigest(name)
		if err != nil {
			return fmt.Errorf("%s.allowed_digests: %w", filter, err)
		}
		d.Allowed[i] = signing.DigestName(hash)
	}
	return nil
}
