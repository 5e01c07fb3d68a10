package agile

import (
	"bytes"
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/store"
	"github.com/objstore/objstore/metadata"
)

// Multipart uploads are objects in an account that no user can name. They all
// expire, so the store reclaims what a client abandons or a crash leaves. A
// record is ID in a container named after its account, and a piece is ID/NNNN
// in piecesContainer.
const (
	hiddenAccount   = ".agile"
	piecesContainer = "pieces"
)

// The limits on multipart uploads.
const (
	uploadLife = 24 * time.Hour
	// A record outlives its pieces, so that a late client is told what became of them.
	recordLife = 2 * uploadLife
	maxUploads = 1_000_000 // records in one account
	maxPieces  = 1000
)

// The ways in which an upload ends before its time.
const (
	completed = "completed"
	aborted   = "aborted"
)

// upload is the record of a multipart upload. It is stored as JSON.
type upload struct {
	id, account string
	request     context.Context // the one that it was read or made for

	// Creator is the user who began it, and empty if a signature did.
	Creator     string `json:"creator,omitempty"`
	Name        string `json:"name"`
	ContentType string `json:"content_type,omitempty"`
	MTime       int64  `json:"mtime,omitempty"`
	Created     int64  `json:"created"`
	End         string `json:"end,omitempty"`
}

func (u upload) expires() time.Time { return time.Unix(u.Created, 0).Add(uploadLife) }

func (u upload) record() store.Path {
	return store.Path{Account: hiddenAccount, Container: u.account, Object: u.id}
}

func (u upload) piece(number int) store.Path {
	return store.Path{Account: hiddenAccount, Container: piecesContainer, Object: fmt.Sprintf("%s/%04d", u.id, number)}
}

// uploads keeps multipart uploads. Whoever changes one that exists holds its lock.
type uploads struct {
	store *store.Store
	limit int64 // on the records of one account
	locks locks
}

// hidden returns the handle through which the request that holds u reaches it.
func (s *uploads) hidden(u upload) store.Handle {
	return s.store.As(auth.ForAccount(hiddenAccount)).For(u.request)
}

// create stores the record of a new upload.
func (s *uploads) create(u upload) error {
	for _, name := range [...]string{piecesContainer, u.account} {
		p := store.Path{Account: hiddenAccount, Container: name}
		c, _, err := s.hidden(u).Container(p, store.Listing{})
		if errors.Is(err, store.ErrNoContainer) {
			_, err = s.hidden(u).PutContainer(p, store.ContainerChange{})
		}
		if err != nil {
			return err
		}
		if name == u.account && c.Usage.Objects >= s.limit {
			return fmt.Errorf("%w: the account has begun %d in the last %s", errUploadCount, c.Usage.Objects, recordLife)
		}
	}
	return s.save(u)
}

func (s *uploads) save(u upload) error {
	text, err := json.Marshal(u)
	if err != nil {
		return err
	}
	a := store.Attributes{ContentType: "application/json", DeleteAt: time.Unix(u.Created, 0).Add(recordLife).Unix()}
	_, err = s.hidden(u).Put(u.record(), store.Upload{Attributes: a}, bytes.NewReader(text))
	return err
}

// open returns an upload that is the caller's to use, and has not ended.
func (s *uploads) open(who caller, id string, now time.Time) (upload, error) {
	if raw, err := hex.DecodeString(id); err != nil || len(raw) != idSize {
		return upload{}, fmt.Errorf("%w: an upload's id is %d hex digits", errNoUpload, 2*idSize)
	}
	u := upload{id: id, account: who.account, request: who.request}
	var text bytes.Buffer
	if err := s.copyTo(&text, u, u.record()); errors.Is(err, store.ErrNoObject) || errors.Is(err, store.ErrNoContainer) {
		return u, errNoUpload
	} else if err != nil {
		return u, err
	}
	if err := json.Unmarshal(text.Bytes(), &u); err != nil {
		return u, fmt.Errorf("%w: the record of an upload: %w", store.ErrDamaged, err)
	}
	// A signature speaks for the whole account, so it is a stranger to no user.
	user, isUser := who.grant.User()
	switch {
	case isUser && u.Creator != "" && u.Creator != user.ID(), !who.reaches(u.Name):
		return u, errNoUpload
	case u.End == completed:
		return u, errCompleted
	case u.End == aborted:
		return u, errAborted
	case !now.Before(u.expires()):
		return u, errUploadExpired
	}
	return u, nil
}

func (s *uploads) copyTo(w io.Writer, u upload, p store.Path) error {
	c, _, err := s.hidden(u).Open(p, store.Reading{})
	if err != nil {
		return err
	}
	defer c.Close()
	return c.WriteRange(w, c.Whole())
}

// pieces lists an upload's pieces in order.
func (s *uploads) pieces(u upload) ([]store.Item, error) {
	p := store.Path{Account: hiddenAccount, Container: piecesContainer}
	_, items, err := s.hidden(u).Container(p, store.Listing{Query: metadata.Query{Prefix: u.id + "/"}, Limit: maxPieces})
	return items, err
}

// checkRoom refuses a piece that would make the file larger than an object can be.
func (s *uploads) checkRoom(u upload, number int, size int64) error {
	if size > s.store.Cluster().MaxFileSize {
		return store.ErrTooLarge
	}
	pieces, err := s.pieces(u)
	replaced := u.piece(number).Object
	for _, piece := range pieces {
		if piece.Name != replaced {
			size += piece.Size
		}
	}
	if size > s.store.Cluster().MaxFileSize {
		return errTotalSize
	}
	return err
}

func (s *uploads) putPiece(u upload, number int, b *body) error {
	if err := s.checkRoom(u, number, b.Size()); err != nil {
		return err
	}
	_, err := s.hidden(u).PutStaged(u.piece(number), store.Upload{Attributes: store.Attributes{DeleteAt: u.expires().Unix()}}, b.Staged, nil)
	return err
}

// measure returns the number of pieces and their size, if they make a whole file.
func (s *uploads) measure(u upload) (count int, size int64, err error) {
	pieces, err := s.pieces(u)
	if err != nil {
		return 0, 0, err
	}
	if len(pieces) == 0 {
		return 0, 0, errNoPieces
	}
	for i, piece := range pieces {
		if piece.Name != u.piece(i+1).Object {
			return 0, 0, fmt.Errorf("%w: number %d", errGap, i+1)
		}
		size += piece.Size
	}
	return len(pieces), size, nil
}

// join returns the bytes of the first count pieces, opened one at a time. Call
// stop when done with them.
func (s *uploads) join(u upload, count int) (whole io.Reader, stop func()) {
	r, w := io.Pipe()
	done := make(chan struct{})
	go func() {
		defer close(done)
		var err error
		for number := 1; number <= count && err == nil; number++ {
			err = s.copyTo(w, u, u.piece(number))
		}
		if errors.Is(err, store.ErrNoObject) {
			err = errUploadExpired
		}
		w.CloseWithError(err)
	}()
	return r, func() {
		r.Close()
		<-done
	}
}

// finish records how an upload ended, and deletes its pieces.
func (s *uploads) finish(u upload, end string) error {
	pieces, err := s.pieces(u)
	if err != nil {
		return err
	}
	u.End = end
	if err := s.save(u); err != nil {
		return err
	}
	deletions := make([]store.Deletion, len(pieces))
	for i, piece := range pieces {
		deletions[i].Path = store.Path{Account: hiddenAccount, Container: piecesContainer, Object: piece.Name}
	}
	s.hidden(u).DeleteEach(deletions, func(int, error) bool { return true }) // A piece that stays expires.
	return nil
}
