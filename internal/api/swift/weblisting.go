package swift

import (
	"errors"
	"fmt"
	"math"
	"net/http"
	"strings"
	"time"

	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
	"github.com/objstore/objstore/tempurl"
)

// The pages have Swift's elements, ids and classes, which sites' style sheets select.

var escapeHTML = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", `"`, "&quot;", "'", "&#x27;").Replace

// listFolder returns the page that lists a folder: "" or a prefix that ends in a slash.
func (s *site) listFolder(folder string) *reply {
	if !wire.True(s.listings) {
		r := s.fail(errors.New("the site has no index page here, and its listings are off"))
		return s.withErrorPage(r.show(&wire.Response{Status: http.StatusNotFound, ContentType: wire.HTML, Body: s.disabledPage(folder)}))
	}
	items, err := s.list(folder, s.cluster.ContainerListingLimit)
	if err == nil && folder != "" && len(items) == 0 {
		err = store.ErrNoObject
	}
	if err != nil {
		return s.withErrorPage(s.fail(err))
	}
	const perRow = 256
	return page(http.StatusOK).setSpelledBody(listingSize(items, perRow), s.listingPage(folder, items))
}

func (s *site) title(folder string) string {
	if s.label != "" {
		return "Listing of " + escapeHTML(s.label+"/"+folder)
	}
	return "Listing of " + escapeHTML(s.request.URL.Path)
}

func (s *site) head(folder string) string {
	style := `  <style type="text/css">
   h1 {font-size: 1em; font-weight: bold;}
   th {text-align: left; padding: 0px 1em 0px 1em;}
   td {padding: 0px 1em 0px 1em;}
   a {text-decoration: none;}
  </style>`
	if address := s.stylesheet(folder); address != "" {
		style = `  <link rel="stylesheet" type="text/css" href="` + address + `" />`
	}
	return "<!DOCTYPE html>\n<html>\n <head>\n  <title>" + s.title(folder) + "</title>\n" + style + "\n </head>\n <body>\n"
}

const pageEnd = " </body>\n</html>\n"

func (s *site) disabledPage(folder string) string {
	text := s.head(folder) + "  <h1>Web Listing Disabled</h1>\n" +
		"  <p>This site does not list its folders. Its owner can set " + containerMeta + "Web-Listings to change that.</p>\n"
	if s.index != "" {
		text += "  <h1>Index File Not Found</h1>\n  <p>The site has <b>" + containerMeta + "Web-Index: " + escapeHTML(s.index) +
			"</b>, and this folder has no such file.</p>\n"
	}
	return text + pageEnd
}

func (s *site) listingPage(folder string, items []store.Item) speller {
	linkPrefix, query := tempurl.AllowListing(s.request.Context())
	if query != "" {
		query = "?" + escapeHTML(query)
	}
	return func(b []byte, drain func([]byte) []byte) []byte {
		b = fmt.Appendf(b, listingStart, s.head(folder), s.title(folder))
		row := func(attributes, address, name, size, date string) {
			b = fmt.Appendf(drain(b), listingRow, attributes, address+query, escapeHTML(name), size, date)
		}
		const blank = "&nbsp;"
		if len(folder) > len(linkPrefix) {
			row(`id="parent" class="item"`, "../", "../", blank, blank)
		}
		for _, item := range items {
			if name := item.Name[len(folder):]; item.Subdir {
				row(`class="item subdir"`, relativeAddress(name), name, blank, blank)
			}
		}
		var types listingWriter
		for _, item := range items {
			if name := item.Name[len(folder):]; !item.Subdir {
				classes := "type-" + strings.ReplaceAll(escapeHTML(strings.ToLower(types.contentType(&item))), "/", " type-")
				row(`class="item `+classes+`"`, relativeAddress(name), name, roughSize(item.Size), item.Modified.Time().Format(time.DateTime))
			}
		}
		return append(b, "  </table>\n"+pageEnd...)
	}
}

const listingStart = `%s  <h1 id="title">%s</h1>
  <table id="listing">
   <tr id="heading">
    <th class="colname">Name</th>
    <th class="colsize">Size</th>
    <th class="coldate">Date</th>
   </tr>
`

const listingRow = `   <tr %s>
    <td class="colname"><a href="%s">%s</a></td>
    <td class="colsize">%s</td>
    <td class="coldate">%s</td>
   </tr>
`

// relativeAddress escapes dots too, so that a name such as ".." is not a step up.
func relativeAddress(name string) string {
	return "./" + strings.ReplaceAll(pytext.Quote(name), ".", "%2E")
}

// roughSize returns a size such as "512" or "3Mi".
func roughSize(bytes int64) string {
	size, unit := float64(bytes), ""
	for _, prefix := range "KMGTPE" {
		if size < 1024 {
			break
		}
		size, unit = math.RoundToEven(size/1024), string(prefix)+"i"
	}
	return fmt.Sprintf("%.0f%s", size, unit)
}
