package signing

import (
	"net/http"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/objstore/objstore/internal/wire"
	"github.com/objstore/objstore/internal/wire/pytext"
)

// CutPathPrefix splits a path before its first "/v1/". Whatever a proxy has put
// there is not signed. A path that has no version is returned whole, as rest.
func CutPathPrefix(path string) (prefix, rest string) {
	at := 0
	for segment := range strings.SplitAfterSeq(path, "/") {
		if at > 0 && (segment == "v1/" || segment == "v1.0/") {
			return path[:at-1], path[at-1:]
		}
		at += len(segment)
	}
	return "", path
}

// PathHint returns what is wrong with a path that no link or form can have, after a semicolon, or else nothing.
func PathHint(path string) string {
	switch prefix, _ := CutPathPrefix(path); {
	case strings.Contains(path, "//"):
		return "; it has two slashes in a row"
	case prefix != "":
		return "; this server has no prefix " + quote(prefix) + " before /v1, so leave that out or set it with --path-prefix, and sign from /v1"
	}
	return ""
}

// SentPath returns the path of r as the client sent it: still encoded, and
// before a prefix was stripped or a domain was remapped.
func SentPath(r *http.Request) string {
	if path, _, _ := strings.Cut(r.RequestURI, "?"); strings.HasPrefix(path, "/") {
		return path
	}
	if sent, err := url.Parse(r.RequestURI); err == nil && sent.Path != "" {
		return sent.EscapedPath()
	}
	return r.URL.EscapedPath()
}

const signedEncoded = "the path was signed URL-encoded, but must be signed decoded"

// PathMistakes returns the usual wrong spellings of path, the decoded path that r
// should have signed. The function text builds the whole signed text from one.
func PathMistakes(r *http.Request, path string, text func(path string) string) []Mistake {
	mistakes := escapingMistakes(r, path)
	for _, m := range slices.Concat(startMistakes(r, path), endMistakes(r, path)) {
		// The host's colons are left alone, as in a URL.
		mistakes = append(mistakes, m, Mistake{pytext.QuoteExcept(m.Text, "/:"), m.Detail + ", and " + signedEncoded})
	}
	for i := range mistakes {
		mistakes[i].Text = text(mistakes[i].Text)
	}
	return mistakes
}

func escapingMistakes(r *http.Request, path string) []Mistake {
	mistakes := []Mistake{
		{pytext.Quote(path), signedEncoded},
		{pytext.QuoteExcept(path, "/!$&'()*+,;=:@"), signedEncoded}, // JavaScript's encodeURI
		{pytext.QuoteExcept(path, "/!'()*"), signedEncoded},         // and its encodeURIComponent
		{strings.ReplaceAll(pytext.QuoteExcept(path, "/ "), " ", "+"), signedEncoded},
		{strings.ReplaceAll(path, " ", "%20"), signedEncoded},
		{pytext.QuoteExcept(path, ""), signedEncoded},
		{pytext.Unquote(path), "the URL's path was escaped twice, so it names another object than the signed one"},
		{strings.ReplaceAll(path, "+", " "), `the URL's path has "+" for a space, which in a path must be %20`},
	}
	if !utf8.ValidString(path) {
		mistakes = append(mistakes, Mistake{fromLatin1(path), "the URL's path is in Latin-1, but must be UTF-8 like the signed one"})
	}
	if _, sent := CutPathPrefix(SentPath(r)); path == r.URL.Path {
		mistakes = append(mistakes, Mistake{r.URL.EscapedPath(), signedEncoded})
		if pytext.Unquote(sent) == path {
			mistakes = append(mistakes, Mistake{sent, signedEncoded})
		}
	}
	return mistakes
}

// startMistakes returns the paths that start in the wrong place.
func startMistakes(r *http.Request, path string) (mistakes []Mistake) {
	const noAccount = "the account is missing from the signed path, which must start at /v1/ACCOUNT"
	sent := pytext.Unquote(SentPath(r))
	sentPrefix, _ := CutPathPrefix(sent)
	// A proxy in front may have stripped a prefix, so the commonest are tried too.
	for _, prefix := range []string{sentPrefix, strings.TrimRight(r.Header.Get("X-Forwarded-Prefix"), "/"), "/swift", "/object", "/object-store"} {
		if prefix != "" {
			mistakes = append(mistakes, Mistake{prefix + path, "the signed path has the prefix " + quote(prefix) + ", but must be signed from /v1"})
		}
	}
	if sent != r.URL.Path && !strings.HasSuffix(sent, r.URL.Path) {
		mistakes = append(mistakes, Mistake{sent, "the path was signed as the URL has it, but must be signed from /v1, with the account and container that the host name stands for"})
	}
	for _, scheme := range []string{"http://", "https://", ""} {
		for _, start := range []string{r.Host, r.Host + sentPrefix} {
			mistakes = append(mistakes, Mistake{scheme + start + path, "the host was included in the signed path, which must start at the first slash"})
		}
	}
	mistakes = append(mistakes,
		Mistake{strings.TrimPrefix(path, "/"), "the signed path lacks its leading slash"},
		Mistake{"/" + path, "the signed path starts with two slashes"},
		Mistake{strings.TrimPrefix(path, "/v1"), `the signed path lacks its leading "/v1"`},
		Mistake{strings.TrimPrefix(path, "/v1/"), `the signed path lacks its leading "/v1/"`})
	t, _ := wire.ParseTarget(path)
	if !t.KnownVersion() || t.Container == "" {
		return mistakes
	}
	account := "/" + t.Version + "/" + t.Account
	below := strings.TrimPrefix(path, account)
	for _, version := range []string{"/v1", "/v1.0", "/v2", "/v3", "/v1/v1"} {
		mistakes = append(mistakes, Mistake{version + "/" + t.Account + below, "the signed path starts with " + quote(version) + ", not " + quote("/"+t.Version)})
	}
	_, bareAccount, _ := strings.Cut(t.Account, "_")
	return append(mistakes,
		Mistake{"/v1" + below, noAccount}, Mistake{"/v1/" + below, noAccount}, Mistake{below, noAccount}, Mistake{below[1:], noAccount},
		Mistake{"/swift/v1" + below, noAccount + "; only radosgw's starts at /swift/v1"},
		Mistake{"/v1/" + bareAccount + below, "the signed path has the account without its prefix, and must have " + quote(t.Account)},
		Mistake{account + "/" + below, "the signed path has two slashes after the account"},
		Mistake{account + "/" + t.Container + "//" + t.Object, "the signed path has two slashes after the container"},
		Mistake{account + "/" + t.Object, "the container is missing from the signed path"},
		Mistake{"/" + t.Object, "the account and the container are missing from the signed path"},
		Mistake{t.Object, "the account and the container are missing from the signed path"})
}

// endMistakes returns the paths that start well.
func endMistakes(r *http.Request, whole string) []Mistake {
	t, _ := wire.ParseTarget(whole)
	container := strings.TrimSuffix(whole, t.Object)
	const noName = "it was made over other text, whose path ends at the container"
	return []Mistake{
		{whole + "/", "the signed path has a trailing slash that the request's path lacks"},
		{strings.TrimSuffix(whole, "/"), "the request's path has a trailing slash that the signed path lacks"},
		{container, noName},
		{strings.TrimSuffix(container, "/"), noName},
		{container + path.Base(t.Object), "the signed path lacks the folders in the object's name"},
		{container + pytext.QuoteExcept(t.Object, ""), "the object's name was signed URL-encoded, slashes and all, but must be signed decoded"},
		{path.Clean(whole), `the request's path has "//", "." or "..", which the signed path lacks`},
		{container + strings.ReplaceAll(t.Object, "/", `\`), "the signed path has backslashes in place of slashes"},
		{strings.ReplaceAll(whole, "/", `\`), "the signed path has backslashes in place of slashes"},
		{strings.ToLower(whole), "the path was signed in lower case"},
		{strings.TrimSpace(whole), "the request's path ends in whitespace that the signed path lacks"},
		{whole + "?" + unsignedQuery(r), "the query was included in the signed path, which must end before it"},
	}
}

// unsignedQuery returns the query of r without the two parameters that signing adds.
func unsignedQuery(r *http.Request) string {
	return strings.Join(slices.DeleteFunc(strings.Split(r.URL.RawQuery, "&"), func(pair string) bool {
		return strings.HasPrefix(pair, SignatureParam+"=") || strings.HasPrefix(pair, ExpiresParam+"=")
	}), "&")
}

// quote quotes a client's text, cut to a length that suits a reason.
func quote(s string) string {
	const longest = 200
	if len(s) > longest {
		s = s[:longest] + "..."
	}
	return strconv.Quote(s)
}
