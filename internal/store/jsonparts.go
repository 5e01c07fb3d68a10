package store

import (
	"bytes"
	"encoding/json"
	"strconv"

	"github.com/objstore/objstore/internal/wire/pytext"
)

// encoding/json copies each value that it hands over, and a manifest's may be
// 8 MiB long. These functions find the values where they lie.

// jsonNesting follows JSON text a byte at a time.
type jsonNesting struct {
	depth           int
	quoted, escaped bool
}

func (n *jsonNesting) step(b byte) {
	switch {
	case n.escaped:
		n.escaped = false
	case b == '"':
		n.quoted = !n.quoted
	case n.quoted:
		n.escaped = b == '\\'
	case b == '{' || b == '[':
		n.depth++
	case b == '}' || b == ']':
		n.depth--
	}
}

// jsonParts is what is left of the inside of a valid array or object.
type jsonParts []byte

// openJSON returns the parts of a valid value, if it starts with bracket.
func openJSON(value []byte, bracket byte) (parts jsonParts, ok bool) {
	if value = bytes.TrimSpace(value); value[0] != bracket {
		return nil, false
	}
	return bytes.TrimSpace(value[1 : len(value)-1]), true
}

func (p jsonParts) more() bool { return len(p) > 0 }

// next takes an array's element. From an object it takes a key and its value in turn.
func (p *jsonParts) next() []byte {
	var nesting jsonNesting
	part := *p
	*p = nil
	for i, b := range part {
		if nesting.step(b); (b == ',' || b == ':') && nesting == (jsonNesting{}) {
			part, *p = part[:i], part[i+1:]
			break
		}
	}
	return bytes.TrimSpace(part)
}

// jsonText returns the text of a valid value that is a string. It may share the value's memory.
func jsonText(value []byte) (text []byte, ok bool) {
	switch {
	case !bytes.HasPrefix(value, []byte(`"`)):
		return nil, false
	case bytes.IndexByte(value, '\\') < 0:
		return value[1 : len(value)-1], true
	}
	var s string
	err := json.Unmarshal(value, &s)
	return []byte(s), err == nil
}

func jsonString(value []byte) (s string, ok bool) {
	text, ok := jsonText(value)
	return string(text), ok
}

// jsonInt reads an optional number, which clients also send as a string or with a fraction.
func jsonInt(field []byte) (*int64, bool) {
	if field == nil || string(field) == "null" {
		return nil, true
	}
	text, isString := jsonString(field)
	if !isString {
		text = string(field)
	}
	n, ok := pytext.Int(text)
	if f, err := strconv.ParseFloat(text, 64); !ok && !isString && err == nil {
		n, ok = int64(f), true
	}
	return &n, ok
}
