package transport

import (
	"bytes"
	"strconv"
	"strings"

	"github.com/objstore/objstore/internal/wire"
)

// ordinary reports whether net/http and Swift read a whole head alike, and if so
// returns the length of its body. It allocates nothing.
//
// Saying no is always safe, because parseHead then reads the head. So this
// allows only what nearly every client sends.
func ordinary(text []byte) (length int64, ok bool) {
	hosts, lengths, first := 0, 0, true
	for line := range bytes.Lines(text) {
		line, ok = bytes.CutSuffix(line, []byte("\r\n"))
		switch {
		case !ok || hasControl(line):
			return 0, false
		case first:
			if first = false; !ordinaryRequestLine(line) {
				return 0, false
			}
			continue
		case len(line) == 0:
			return length, hosts == 1 && lengths <= 1
		}
		name, value, ok := bytes.Cut(line, []byte(":"))
		switch {
		case !ok || !madeOf(name, "-"):
			return 0, false
		case is(name, "Host"):
			hosts++
			ok = madeOf(bytes.TrimPrefix(value, []byte(" ")), "-._:[]")
		case is(name, "Content-Length"):
			lengths++
			n, err := strconv.ParseUint(string(bytes.TrimPrefix(value, []byte(" "))), 10, 63)
			length, ok = int64(n), err == nil
		default:
			// net/http acts on these, and makes a Cache-Control of a Pragma.
			ok = !is(name, "Transfer-Encoding") && !is(name, "Expect") && !is(name, "Pragma")
		}
		if !ok {
			return 0, false
		}
	}
	return 0, false
}

// ordinaryRequestLine allows only targets that start with a slash. A stand-in's does not.
func ordinaryRequestLine(line []byte) bool {
	method, rest, _ := bytes.Cut(line, []byte(" "))
	target, version, _ := bytes.Cut(rest, []byte(" "))
	path, _, _ := bytes.Cut(target, []byte("?"))
	return madeOf(method, "") && bytes.HasPrefix(path, []byte("/")) && escapesAreWhole(path) &&
		(string(version) == "HTTP/1.1" || string(version) == "HTTP/1.0")
}

func escapesAreWhole(path []byte) bool {
	isHex := func(c byte) bool { return '0' <= c && c <= '9' || 'a' <= c|0x20 && c|0x20 <= 'f' }
	for {
		_, rest, found := bytes.Cut(path, []byte("%"))
		if !found {
			return true
		}
		if path = rest; len(path) < 2 || !isHex(path[0]) || !isHex(path[1]) {
			return false
		}
	}
}

func hasControl(line []byte) bool {
	for _, c := range line {
		if c < ' ' || c == 0x7f {
			return true
		}
	}
	return false
}

// madeOf reports whether word is not empty, and has only letters, digits and marks.
func madeOf(word []byte, marks string) bool {
	for _, c := range word {
		if !wire.IsAlphanumeric(c) && strings.IndexByte(marks, c) < 0 {
			return false
		}
	}
	return len(word) > 0
}

func is(name []byte, want string) bool {
	return len(name) == len(want) && bytes.EqualFold(name, []byte(want))
}
