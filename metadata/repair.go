package metadata

import (
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/objstore/objstore/internal/store/filelock"
	"github.com/objstore/objstore/internal/store/upkeep"
	"github.com/objstore/objstore/storage"
)

// Repair is for objstore check --repair, and may change in any release.
//
// It replaces the file at path, which nobody may have open, with a compact one
// that has every record that can still be read. Counters, reference counts and
// indexes are made anew. An object is given up if verify fails for it.
//
// The file is untouched until approve has returned nil, and then changes in one
// step. So approve is the place to save the blobs that will lose their record.
func Repair(ctx context.Context, path string, verify func(Object) error, approve func(upkeep.Findings) error) error {
	lock, err := filelock.Try(path)
	if errors.Is(err, filelock.ErrHeld) {
		return ErrLocked
	} else if err != nil {
		return err
	}
	defer lock.Release()
	image, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	s := readSalvage(image)
	if err := refuseNewer(path, s.format); err != nil {
		return err
	}
	s.mend(verify)
	if err = context.Cause(ctx); err != nil {
		return err
	}
	if err = s.writeDraft(path); err == nil {
		err = approve(s.findings())
	}
	if err == nil {
		err = lock.Finish(func() error { return os.Rename(path+draftSuffix, path) })
	}
	if err != nil {
		_ = os.Remove(path + draftSuffix) // The next start would.
		return restoreErrno(err)
	}
	return storage.Disk{}.SyncDir(filepath.Dir(path))
}

func (s *salvage) findings() upkeep.Findings {
	f := upkeep.Findings{Objects: int64(len(s.objects)), Blobs: s.blobs(), Notes: s.notes, Foreign: !s.recognized && s.format == 0}
	for _, o := range s.objects {
		f.Bytes += o.Size
	}
	return f
}

// writeDraft stores the records as a server would, which derives all else from them.
func (s *salvage) writeDraft(path string) (err error) {
	draft, err := newDraft(path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, draft.bolt.Close()) }()
	err = draft.fill(slices.Values(s.signing))
	update := func(fn func(*Tx)) {
		if err == nil {
			err = draft.transact(func(btx *bolt.Tx) error {
				return (&Tx{bolt: btx, file: draft, inOrder: true}).run(func(tx *Tx) error { fn(tx); return nil })
			})
		}
	}
	const batchSize = 2000 // bbolt splits pages only at a commit, so a large one is slow.
	for names := range slices.Chunk(slices.Sorted(maps.Keys(s.accounts)), batchSize) {
		update(func(tx *Tx) {
			for _, name := range names {
				tx.PutAccount(s.accounts[name])
			}
		})
	}
	renumbered := map[int64]*Container{}
	for ids := range slices.Chunk(slices.Sorted(maps.Keys(s.containers)), batchSize) {
		update(func(tx *Tx) {
			for _, id := range ids {
				tx.PutContainer(s.containers[id])
				c, _ := tx.Container(s.containers[id].Account, s.containers[id].Name)
				renumbered[id] = &c
			}
		})
	}
	for keys := range slices.Chunk(s.keys(), batchSize) {
		update(func(tx *Tx) {
			for _, k := range keys {
				tx.PutObject(renumbered[k.container], k.slot, s.objects[k])
			}
		})
	}
	if err != nil {
		return err
	}
	return draft.bolt.Sync()
}
