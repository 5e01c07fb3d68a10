package signing

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/objstore/objstore/internal/wire"
)

// LinkSettings are the settings of Swift's tempurl filter, as package tempurl describes them.
type LinkSettings struct {
	Methods               []string `json:"methods"`
	IncomingRemoveHeaders []string `json:"incoming_remove_headers"`
	IncomingAllowHeaders  []string `json:"incoming_allow_headers"`
	OutgoingRemoveHeaders []string `json:"outgoing_remove_headers"`
	OutgoingAllowHeaders  []string `json:"outgoing_allow_headers"`
}

// DefaultLinkSettings returns Swift's defaults.
func DefaultLinkSettings() LinkSettings {
	return LinkSettings{
		Methods: LinkMethods(), IncomingRemoveHeaders: []string{"x-timestamp", "x-open-expired"},
		OutgoingRemoveHeaders: []string{"x-object-meta-*"}, OutgoingAllowHeaders: []string{"x-object-meta-public-*"},
	}
}

// Over returns s in Swift's spelling, with each list that is nil taken from base.
func (s LinkSettings) Over(base LinkSettings) (LinkSettings, error) {
	pattern := func(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "-")) }
	s = LinkSettings{
		Methods:               respell(s.Methods, base.Methods, strings.ToUpper),
		IncomingRemoveHeaders: respell(s.IncomingRemoveHeaders, base.IncomingRemoveHeaders, pattern),
		IncomingAllowHeaders:  respell(s.IncomingAllowHeaders, base.IncomingAllowHeaders, pattern),
		OutgoingRemoveHeaders: respell(s.OutgoingRemoveHeaders, base.OutgoingRemoveHeaders, pattern),
		OutgoingAllowHeaders:  respell(s.OutgoingAllowHeaders, base.OutgoingAllowHeaders, pattern),
	}
	for _, method := range s.Methods {
		if !slices.Contains(LinkMethods(), method) {
			return s, fmt.Errorf("links cannot allow method %q: choose from %s", method, strings.Join(LinkMethods(), ", "))
		}
	}
	return s, nil
}

func respell(list, fallback []string, spell func(string) string) []string {
	if list == nil {
		list = fallback
	}
	spelt := make([]string, len(list))
	for i, item := range list {
		spelt[i] = spell(strings.TrimSpace(item))
	}
	return spelt
}

// Incoming picks the headers to remove from a link's request.
func (s LinkSettings) Incoming() HeaderRule {
	return HeaderRule{s.IncomingRemoveHeaders, s.IncomingAllowHeaders}
}

// Outgoing picks the headers to remove from a link's response.
func (s LinkSettings) Outgoing() HeaderRule {
	return HeaderRule{s.OutgoingRemoveHeaders, s.OutgoingAllowHeaders}
}

// sameName compares header names as Swift does, which reads "_" as "-".
func sameName(sent, known string) bool {
	return len(sent) == len(known) && strings.EqualFold(strings.ReplaceAll(sent, "_", "-"), known)
}

// HeaderRule picks the headers that match a pattern in Remove and none in Allow.
// A pattern has no "_", and may end in "*".
type HeaderRule struct{ Remove, Allow []string }

func (rule HeaderRule) removes(name string, _ []string) bool {
	return matches(rule.Remove, name) && !matches(rule.Allow, name)
}

// RemoveFrom deletes from h the headers that the rule picks.
func (rule HeaderRule) RemoveFrom(h http.Header) { maps.DeleteFunc(h, rule.removes) }

// Strip returns the header of a link's request without what the rule picks, and
// warns of that. It copies the header only if there is something to remove.
func (rule HeaderRule) Strip(r *http.Request) http.Header {
	var dropped []string
	for name, values := range r.Header {
		if rule.removes(name, values) {
			dropped = append(dropped, name)
		}
	}
	if dropped == nil {
		return r.Header
	}
	slices.Sort(dropped)
	wire.Warn(r, "links drop the header %s, so it has no effect", quote(strings.Join(dropped, ", ")))
	kept := r.Header.Clone()
	rule.RemoveFrom(kept)
	return kept
}

func matches(patterns []string, name string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		if prefix, ok := strings.CutSuffix(pattern, "*"); ok {
			return sameName(name[:min(len(prefix), len(name))], prefix)
		}
		return sameName(name, pattern)
	})
}
