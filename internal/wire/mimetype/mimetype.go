// Package mimetype guesses a content type from a name, as Swift on Debian does.
// It knows the common types, and not all of the 1,500 that Debian lists.
//
// mime.TypeByExtension would add a charset and differ between machines.
package mimetype

import (
	_ "embed"
	"path"
	"strings"
	"sync"
)

// Default is the type of a name that gives no hint.
const Default = "application/octet-stream"

// table has one type a line, followed by its extensions.
//
//go:embed types.txt
var table string

var byExtension = sync.OnceValue(func() map[string]string {
	types := map[string]string{}
	for line := range strings.Lines(table) {
		fields := strings.Fields(line)
		for _, ext := range fields[1:] {
			types["."+ext] = fields[0]
		}
	}
	return types
})

// Guess returns the content type for name. It looks through a compression
// suffix, so "a.tar.gz" is a tar archive.
func Guess(name string) string {
	base := strings.TrimLeft(name[strings.LastIndexByte(name, '/')+1:], ".")
	ext := path.Ext(base)
	switch strings.ToLower(ext) {
	case ".tgz", ".taz", ".tz", ".tbz2", ".txz":
		ext = ".tar"
	case ".svgz":
		ext = ".svg"
	}
	switch ext {
	case ".gz", ".Z", ".bz2", ".xz", ".br": // Only these go by their case.
		ext = path.Ext(strings.TrimSuffix(base, ext))
	}
	if t, ok := byExtension()[strings.ToLower(ext)]; ok {
		return t
	}
	return Default
}
