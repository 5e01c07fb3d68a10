package agile

import (
	"cmp"
	"fmt"
	"net/http"
	"strconv"
)

// createUpload serves /multipart/create.
func (h *Handler) createUpload(w http.ResponseWriter, r *http.Request, who caller) error {
	directory, basename, e, err := names(r.Header)
	if err != nil {
		return err
	}
	p, err := who.resolveFile(directory, cmp.Or(basename, "mpart-"+newID()))
	if err != nil {
		return err
	}
	t, err := parseTyping(r.Header.Get(contentTypeHeader), "")
	if err != nil {
		return err
	}
	u := upload{id: newID(), account: who.account, request: who.request, Name: p.Object, ContentType: t.given, Created: h.store.Now().Unix()}
	if u.MTime, err = parseMTime(r.Header.Get(mtimeHeader)); err != nil {
		return err
	}
	if user, ok := who.grant.User(); ok {
		u.Creator = user.ID()
	}
	if err := h.admitFile(who, p, 0, false); err != nil {
		return err
	}
	if err := h.uploads.create(u); err != nil {
		return err
	}
	w.Header().Set(uploadHeader, u.id)
	w.Header().Set(pathHeader, e.encode(shownPath(p)))
	w.Header().Set(metaHeader, fmt.Sprintf("content_type=%s mtime=%d", cmp.Or(u.ContentType, "None"), u.MTime))
	return nil
}

// addPiece serves /multipart/piece.
func (h *Handler) addPiece(w http.ResponseWriter, r *http.Request, who caller) error {
	id := r.Header.Get(uploadHeader)
	u, err := h.uploads.open(who, id, h.store.Now())
	if err != nil {
		return err
	}
	number, err := parsePart(r.Header.Get(partHeader))
	if err != nil {
		return err
	}
	if err := h.uploads.checkRoom(u, number, r.ContentLength); err != nil {
		return err
	}
	b, err := h.receive(r.Body, r.Header.Get(checksumHeader))
	if err != nil {
		return err
	}
	defer b.Release()
	// Pieces stream side by side, so the upload may have ended meanwhile.
	if err := h.changeUpload(who, id, func(u upload) error { return h.uploads.putPiece(u, number, b) }); err != nil {
		return err
	}
	b.describe(w.Header())
	return nil
}

func parsePart(text string) (int, error) {
	switch number, err := strconv.Atoi(text); {
	case number > maxPieces:
		return 0, fmt.Errorf("%w: the limit is %d", errPieceCount, maxPieces)
	case err != nil || number < 1:
		return 0, fmt.Errorf("%w: %q is not a number from 1 to %d", errPartNumber, text, maxPieces)
	default:
		return number, nil
	}
}

// completeUpload serves /multipart/complete. The file exists when it answers. If
// it fails, the pieces stay and it can be tried again.
func (h *Handler) completeUpload(w http.ResponseWriter, r *http.Request, who caller) error {
	return h.changeUpload(who, r.Header.Get(uploadHeader), func(u upload) error {
		count, size, err := h.uploads.measure(u)
		if err != nil {
			return err
		}
		to := destination{path: who.object(u.Name), typing: typing{given: u.ContentType, detect: byName}, mtime: u.MTime}
		if err := h.admitFile(who, to.path, size, false); err != nil {
			return err
		}
		whole, stop := h.uploads.join(u, count)
		b, err := h.receive(whole, "")
		stop()
		if err != nil {
			return err
		}
		defer b.Release()
		if err := h.save(who, to, b); err != nil {
			return err
		}
		if err := h.uploads.finish(u, completed); err != nil {
			return err
		}
		w.Header().Set(uploadHeader, u.id)
		setInt(w.Header(), partsHeader, count)
		return nil
	})
}

// changeUpload runs change on an upload that has not ended, and that nothing else is changing.
func (h *Handler) changeUpload(who caller, id string, change func(upload) error) error {
	defer h.uploads.locks.lock(id)()
	u, err := h.uploads.open(who, id, h.store.Now())
	if err != nil {
		return err
	}
	return change(u)
}
