package agile

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/objstore/objstore/internal/store"
)

// The types in a statResult.
const (
	directoryNode = 1
	fileNode      = 2
)

type statResult struct {
	coded
	Type  int    `json:"type"`
	CTime int64  `json:"ctime"`
	MTime int64  `json:"mtime"`
	Size  *int64 `json:"size,omitempty"`
	*statDetails
}

type statDetails struct {
	ids
	Checksum string `json:"checksum"`
	MIMEType string `json:"mimetype,omitempty"`
}

type statMissing struct {
	coded
	statDetails
}

func (h *Handler) rpcStat(ctx context.Context, params json.RawMessage) (any, error) {
	var token, path string
	var detail flag
	if err := bind(params, param{"token", &token}, param{"path", &path}, param{"detail", &detail}); err != nil {
		return nil, err
	}
	who, err := h.sessions.find(ctx, token, h.store.Now())
	if err != nil {
		return coded{codeCredentials}, err
	}
	switch result, err := h.stat(who, path, bool(detail)); {
	case err == nil:
		return result, nil
	case isDenial(err):
		return coded{codeCredentials}, err
	case errors.Is(err, errPath), errors.Is(err, store.ErrNoObject), errors.Is(err, store.ErrNoContainer):
		return statMissing{coded: coded{-1}}, nil
	default:
		return nil, err
	}
}

func (h *Handler) stat(who caller, path string, detail bool) (result statResult, err error) {
	p, err := who.resolve(path)
	if err != nil {
		return result, err
	}
	node, err := h.find(who, p)
	if err != nil {
		return result, err
	}
	if detail {
		result.statDetails = &statDetails{ids: who.ids()}
	}
	if node.directory {
		result.Type, result.CTime, result.MTime = directoryNode, node.created.Time().Unix(), node.modified.Time().Unix()
		return result, nil
	}
	c, _, err := h.as(who).Open(p, store.Reading{})
	if err != nil {
		return result, err
	}
	defer c.Close()
	result.Type, result.Size, result.CTime, result.MTime = fileNode, &c.Length, c.Modified.Time().Unix(), mtimeOf(c)
	if detail {
		result.MIMEType = c.ContentType
		result.Checksum, err = checksumOf(c)
	}
	return result, err
}

// mtimeOf returns the time that a file's uploader gave it, or else that of the upload.
func mtimeOf(c *store.Content) int64 {
	text := c.Meta.Get(mtimeMeta)
	if mtime, err := strconv.ParseInt(text, 10, 64); err == nil {
		return mtime
	}
	// "swift upload" writes a fraction.
	if mtime, err := strconv.ParseFloat(text, 64); err == nil && math.Abs(mtime) < math.MaxInt64 {
		return int64(mtime)
	}
	return c.Created.Time().Unix()
}

// checksumOf returns a file's SHA-256. One that came through Swift has to be read for it.
func checksumOf(c *store.Content) (string, error) {
	if kept := c.Meta.Get(checksumMeta); kept != "" && c.Meta.Get(etagMeta) == c.ETag {
		return kept, nil
	}
	sum := sha256.New()
	if err := c.Feed(sum); err != nil {
		return "", fmt.Errorf("reading a file for its checksum: %w", err)
	}
	return hex.EncodeToString(sum.Sum(nil)), nil
}
