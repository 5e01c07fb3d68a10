package store

import (
	"context"
	"errors"
	"maps"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
)

// seeder is a seed that counts how often it is applied.
type seeder struct {
	r       *rig
	applied int
}

func seededTexts() map[string]string {
	return map[string]string{"seed/a": "first", "seed/b": "second", "seed/empty": ""}
}

func (s *seeder) apply(context.Context) (err error) {
	s.applied++
	s.r.putContainer("seed", ContainerChange{})
	for name, text := range seededTexts() {
		err = errors.Join(err, s.r.tryPut(name, text))
	}
	return err
}

func (s *seeder) reset(wantApplied int) {
	s.r.t.Helper()
	s.r.must(s.r.store.ResetTo(context.Background(), s.apply))
	if got := s.r.listing(); !maps.Equal(got, seededTexts()) || s.applied != wantApplied {
		s.r.t.Errorf("the store holds %q, and the seed was applied %d times; want %d", got, s.applied, wantApplied)
	}
}

func newSeeder(t *testing.T, r *rig) *seeder {
	t.Helper()
	s := &seeder{r: r}
	r.must(r.store.Seed(t.Context(), s.apply))
	return s
}

func TestAResetPutsBackTheSeedWithoutWritingIt(t *testing.T) {
	t.Parallel()
	for name, change := range map[string]func(*rig){
		"nothing":     func(*rig) {},
		"added":       func(r *rig) { r.putContainer("c", ContainerChange{}); r.putText("c/o", "text") },
		"overwritten": func(r *rig) { r.putText("seed/a", "other") },
		"deleted":     func(r *rig) { r.must(r.deleteObject("seed/a")) },
		"copied":      func(r *rig) { r.must(r.copyObject("seed/a", "seed/b")) },
		"expired": func(r *rig) {
			_, err := r.Post(rigPath("seed/a"), Attributes{DeleteAt: r.clock.Add(1)})
			r.must(errors.Join(err, r.store.expire()))
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := openRig(t, t.TempDir())
			s := newSeeder(t, r)
			seeded := r.blobFiles()
			for range 2 {
				change(r)
				r.must(r.store.sweep(t.Context()))
				if s.reset(1); !slices.Equal(r.blobFiles(), seeded) {
					t.Errorf("the blobs are %v, want %v", r.blobFiles(), seeded)
				}
			}
			change(r) // Close must leave no orphan.
		})
	}
}

func TestAResetWritesTheSeedWhenItMust(t *testing.T) {
	t.Parallel()
	t.Run("the folder held other data", func(t *testing.T) {
		t.Parallel()
		r := newRig(t)
		r.putText("c/earlier", "text")
		s := newSeeder(t, r)
		s.reset(2)
		s.reset(2)
	})
	t.Run("a seeded blob has vanished", func(t *testing.T) {
		t.Parallel()
		r := openRig(t, t.TempDir())
		s := newSeeder(t, r)
		r.must(os.Remove(r.blobFiles()[0]))
		s.reset(2)
	})
	t.Run("the seed has a lifetime", func(t *testing.T) {
		t.Parallel()
		r := openRig(t, t.TempDir())
		apply := func(context.Context) error {
			r.putContainer("c", ContainerChange{})
			r.putWith("c/o", "text", Attributes{DeleteAt: r.clock.Load() + 10})
			return nil
		}
		r.must(r.store.Seed(t.Context(), apply))
		r.clock.Add(10)
		r.must(r.store.ResetTo(t.Context(), apply))
		r.wantText("c/o", "text")
	})
}

func TestAResetWhoseSeedFailsLeavesAnEmptyStore(t *testing.T) {
	t.Parallel()
	r, failure := newRig(t), errors.New("no such file")
	s := &seeder{r: r}
	err := r.store.ResetTo(t.Context(), func(ctx context.Context) error { return errors.Join(s.apply(ctx), failure) })
	if got := r.listing(); !errors.Is(err, failure) || len(got) > 0 || r.blobFiles() != nil {
		t.Errorf("ResetTo = %v, and left %q and the blobs %v", err, got, r.blobFiles())
	}
	s.reset(2)
}

func TestAResetIsWholeThoughNoBlobCanBeUnlinked(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.putText("c/earlier", "text")
	s := newSeeder(t, r)
	r.disk.failAt(stepUnlink, syscall.EACCES)
	s.reset(2)
	r.putText("seed/added", "text")
	s.reset(2)
	r.disk.before(nil)
	r.must(r.store.sweep(t.Context()))
}

func TestAResetMendsDamagedMetadata(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.putWith("c/o", "text", Attributes{ContentType: "will/rot"})
	r.rot([]byte("will/rot"))
	r.start()
	r.damaged = false
	newSeeder(t, r).reset(2)
}

func TestAResetAnnouncesTheSeedsContainers(t *testing.T) {
	t.Parallel()
	r := openRig(t, t.TempDir())
	s := newSeeder(t, r)
	var announced []Path
	r.store.BeforeContainer = func(_ *Tx, p Path, _ bool) error { announced = append(announced, p); return nil }
	if s.reset(1); !slices.Equal(announced, []Path{rigPath("seed")}) {
		t.Errorf("BeforeContainer was told of %v", announced)
	}
}

// What a crash in the middle of a reset would leave is a sound, empty store.
func TestADurableResetSyncsNoBlobOnItsOwn(t *testing.T) {
	t.Parallel()
	if !canSyncAll {
		t.Skip("this system cannot sync many files at once")
	}
	r := &rig{t: t, dir: t.TempDir(), disk: newWatchedDisk(t)}
	st, err := Open(r.dir, Options{FS: r.disk})
	r.must(err)
	defer st.Close()
	r.Handle = st.As(resellerGrant())
	r.putContainer("earlier", ContainerChange{})
	st.reserve.refill()
	r.disk.before(func(step diskStep) error {
		if step == stepSync || step == stepSyncDir {
			t.Errorf("the reset came to the step %q", step)
		}
		return nil
	})
	s, crashed := &seeder{r: r}, t.TempDir()
	r.must(st.ResetTo(t.Context(), func(ctx context.Context) error { return errors.Join(s.apply(ctx), os.CopyFS(crashed, os.DirFS(r.dir))) }))
	s.reset(1)

	after := openRig(t, crashed)
	if after.must(after.store.sweep(t.Context())); len(after.listing()) > 0 || after.blobFiles() != nil {
		t.Errorf("a crash leaves %q and the blobs %v", after.listing(), after.blobFiles())
	}
}

func TestReadsGoOnDuringResets(t *testing.T) {
	t.Parallel()
	r := openRig(t, t.TempDir())
	s := newSeeder(t, r)
	var (
		readers sync.WaitGroup
		done    atomic.Bool
	)
	for range 3 {
		readers.Go(func() {
			for !done.Load() {
				r.wantText("seed/a", "first")
				if err := r.store.Health(); err != nil {
					t.Error(err)
				}
			}
		})
	}
	for range 30 {
		s.reset(1)
	}
	done.Store(true)
	readers.Wait()
}
