package store

import (
	"strings"

	"github.com/objstore/objstore/metadata"
)

func checkNameLength(kind, name string, limit int) error {
	if len(name) > limit {
		return invalidf("%s name length of %d longer than %d", kind, len(name), limit)
	}
	return nil
}

// checkMeta applies the limits on the metadata of an "account", "container" or "object".
func (t *Tx) checkMeta(kind string, meta metadata.Pairs) error {
	size := 0
	for i, item := range meta {
		size += len(item.Name) + len(item.Value)
		switch {
		case item.Name == "":
			return AttributeError("Metadata name cannot be empty")
		case kind != "object" && (!ValidText(item.Name) || !ValidText(item.Value)):
			return AttributeError("Metadata must be valid UTF-8")
		case len(item.Name) > t.cluster.MaxMetaName:
			return attributeErrorf("Metadata name too long: x-%s-meta-%s", kind, item.Name)
		case len(item.Value) > t.cluster.MaxMetaValue:
			return attributeErrorf("Metadata value longer than %d: x-%s-meta-%s", t.cluster.MaxMetaValue, kind, item.Name)
		case i >= t.cluster.MaxMetaCount:
			return attributeErrorf("Too many metadata items; max %d", t.cluster.MaxMetaCount)
		case size > t.cluster.MaxMetaSize:
			return attributeErrorf("Total metadata too large; max %d", t.cluster.MaxMetaSize)
		}
	}
	return nil
}

// merge applies changes to pairs. An empty value removes its name.
func merge(pairs, changes metadata.Pairs) metadata.Pairs {
	for _, change := range changes {
		if change.Value == "" {
			pairs = pairs.Without(change.Name)
		} else {
			pairs = pairs.With(change.Name, change.Value)
		}
	}
	return pairs
}

// mergeMeta is merge within the limits, which bind the result as well as the changes.
func (t *Tx) mergeMeta(kind string, meta, changes metadata.Pairs) (metadata.Pairs, error) {
	if err := t.checkMeta(kind, changes); err != nil {
		return nil, err
	}
	meta = merge(meta, changes)
	return meta, t.checkMeta(kind, meta)
}

const errReservedType InvalidError = "Invalid Content-Type, swift_* is not a valid parameter name."

func checkContentType(contentType string) error {
	if !ValidText(contentType) {
		return AttributeError("Invalid Content-Type")
	}
	_, params, _ := strings.Cut(contentType, ";")
	for param := range strings.SplitSeq(params, ";") {
		if strings.HasPrefix(strings.TrimSpace(param), "swift_") {
			return errReservedType
		}
	}
	return nil
}

// BareType returns a content type without its parameters.
func BareType(contentType string) string {
	bare, _, _ := strings.Cut(contentType, ";")
	return bare
}
