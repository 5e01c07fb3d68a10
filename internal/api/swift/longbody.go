package swift

import "io"

// heldBody is the most of a listing that is held as text. A full page of usual
// names fits. With long names, and all of their bytes escaped, a page has 60 MB.
const heldBody = 4 << 20

// A speller appends a body to b, the same one each time. Between lines it hands
// b to drain, and goes on with what that returns.
type speller func(b []byte, drain func([]byte) []byte) []byte

// setSpelledBody sets a body of about size bytes. A long one is spelled twice: to measure it, and to send it.
func (r *reply) setSpelledBody(size int, spell speller) *reply {
	const lineRoom = 64 << 10
	var drained int64
	rest := spell(make([]byte, 0, min(size, heldBody+lineRoom)), whenFull(func(b []byte) { drained += int64(len(b)) }))
	if r.setBody(rest); drained == 0 {
		return r
	}
	r.length += drained
	r.write = func(w io.Writer) (err error) {
		send := func(b []byte) {
			if err == nil {
				_, err = w.Write(b)
			}
		}
		send(spell(rest[:0], whenFull(send)))
		return err
	}
	return r
}

// whenFull returns a drain that empties a full buffer into take.
func whenFull(take func([]byte)) func([]byte) []byte {
	return func(b []byte) []byte {
		if len(b) < heldBody {
			return b
		}
		take(b)
		return b[:0]
	}
}
