package agile

import (
	"cmp"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/objstore/objstore/internal/store"
)

// How long a token lasts.
const (
	defaultTokenLife = time.Hour
	maxTokenLife     = 24 * time.Hour
)

// login serves /account/login.
func (h *Handler) login(w http.ResponseWriter, r *http.Request) error {
	who, err := h.checkPassword(r.Header.Get(usernameHeader), r.Header.Get(passwordHeader))
	if err != nil {
		return err
	}
	life, err := parseTokenLife(r.Header.Get(expiryHeader))
	if err != nil {
		return err
	}
	// The vendor's page names one of these headers, and its sample sends the other.
	e, err := parseEncoding(cmp.Or(r.Header.Get(contentEncodingHeader), r.Header.Get(encodingHeader)))
	if err != nil {
		return err
	}
	if who.root, err = h.findRoot(who, e.decode(r.Header.Get(subdirHeader))); err != nil {
		return err
	}
	token, err := h.sessions.open(r.Context(), who, h.store.Now(), life)
	if err != nil {
		return err
	}
	w.Header().Set(newTokenHeader, token)
	w.Header().Set(pathHeader, e.encode(shownPath(who.object(who.root))))
	setInt(w.Header(), uidHeader, who.ids().UID)
	setInt(w.Header(), gidHeader, who.ids().GID)
	return nil
}

func (h *Handler) checkPassword(username, password string) (caller, error) {
	grant, err := h.users.Password(username, password)
	return caller{grant: grant, account: grant.Account()}, err
}

func parseTokenLife(text string) (time.Duration, error) {
	if text == "" {
		return defaultTokenLife, nil
	}
	const most = int(maxTokenLife / time.Second)
	seconds, err := strconv.Atoi(text)
	if err != nil || seconds < 1 || seconds > most {
		return 0, fmt.Errorf("%w: %q is not a number of seconds from 1 to %d", errExpiry, text, most)
	}
	return time.Duration(seconds) * time.Second, nil
}

// findRoot returns the name of a directory that exists, for a token to start from.
func (h *Handler) findRoot(who caller, subdir string) (string, error) {
	p, err := who.resolve(subdir)
	if err != nil {
		return "", fmt.Errorf("%w: %w", errSubdir, err)
	}
	if p.Object == "" {
		return "", nil
	}
	node, err := h.find(who, p)
	if errors.Is(err, store.ErrNoObject) || err == nil && !node.directory {
		return "", fmt.Errorf("%w: there is no directory %q", errSubdir, subdir)
	}
	return p.Object, err
}

// ids are the numbers by which Agile knows a user and an account.
type ids struct {
	UID uint32 `json:"uid"`
	GID uint32 `json:"gid"`
}

// ids derives the numbers from the names, so that they are the same on every
// run. They fit the signed 32 bits into which clients read them.
func (c caller) ids() ids {
	number := func(name string) uint32 { return max(crc32.ChecksumIEEE([]byte(name))&math.MaxInt32, 1) }
	user, _ := c.grant.User()
	return ids{number(user.ID()), number(c.account)}
}
