package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/objstore/objstore/formpost"
)

// uploader stores one payload under any name.
type uploader func(ctx context.Context, name string) error

// uploadMethod is a way to upload.
type uploadMethod func(*client, payload) (uploader, error)

func byPut(c *client, p payload) (uploader, error) {
	return func(ctx context.Context, name string) error { return c.put(ctx, name, p) }, nil
}

// byForm signs once, and then posts as a browser does, without a token.
func byForm(c *client, p payload) (uploader, error) {
	const (
		boundary = "objstore-bench-boundary"
		part     = "--" + boundary + "\r\nContent-Disposition: form-data; name="
		tail     = "\r\n--" + boundary + "--\r\n"
	)
	form := formpost.Form{Path: containerPath + "/", MaxFileSize: p.size, MaxFileCount: 1, Expires: time.Now().Add(24 * time.Hour)}
	signature, err := form.Sign(tempURLKey)
	if err != nil {
		return nil, err
	}
	field := func(name string, value any) string { return fmt.Sprintf(part+"%q\r\n\r\n%v\r\n", name, value) }
	fields := field("max_file_size", form.MaxFileSize) + field("max_file_count", form.MaxFileCount) +
		field("expires", form.Expires.Unix()) + field("signature", signature)

	return func(ctx context.Context, name string) error {
		head := fmt.Appendf(nil, "%s"+part+"\"file\"; filename=%q\r\nContent-Type: application/octet-stream\r\n\r\n", fields, name)
		k := call{
			method: http.MethodPost, url: c.origin + form.Path, anonymous: true,
			header: http.Header{"Content-Type": {"multipart/form-data; boundary=" + boundary}},
			size:   int64(len(head)+len(tail)) + p.size, want: []int{http.StatusCreated},
		}
		if p.size <= blockSize {
			k.body = bytes.NewReader(slices.Concat(head, p.bytes(), []byte(tail)))
		} else {
			k.body = io.MultiReader(bytes.NewReader(head), p.reader(), strings.NewReader(tail))
		}
		_, err := c.do(ctx, k)
		return err
	}, nil
}
