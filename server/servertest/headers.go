package servertest

import "strings"

// Headers are HTTP headers as text, one "Name: value" to a line.
type Headers string

// Get returns the first value of a header, whose name may be in any letter case, or "".
func (h Headers) Get(name string) string {
	for key, value := range h.all {
		if strings.EqualFold(key, name) {
			return value
		}
	}
	return ""
}

func (h Headers) all(yield func(name, value string) bool) {
	for line := range strings.Lines(string(h)) {
		name, value, _ := strings.Cut(line, ":")
		if name = strings.TrimSpace(name); name != "" && !yield(name, strings.TrimSpace(value)) {
			return
		}
	}
}
