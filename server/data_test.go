package server

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/objstore/objstore/auth"
	"github.com/objstore/objstore/internal/store"
)

// BenchmarkReset compares a reset after one overwrite with the start, for seeds on disk.
func BenchmarkReset(b *testing.B) {
	for _, files := range []int{0, 3, 10_000} {
		seed := b.TempDir()
		if err := os.Mkdir(filepath.Join(seed, "c"), 0o700); err != nil {
			b.Fatal(err)
		}
		for i := range files {
			if err := os.WriteFile(filepath.Join(seed, "c", fmt.Sprint(i)), make([]byte, 1024), 0o600); err != nil {
				b.Fatal(err)
			}
		}
		for _, durable := range []bool{false, true} {
			start := func(b *testing.B) *Server {
				b.Helper()
				cfg := Config{Ephemeral: !durable, Control: true, Seed: os.DirFS(seed)}
				if durable {
					cfg.DataDir = b.TempDir()
				}
				s, err := New(cfg)
				if err != nil {
					b.Fatal(err)
				}
				return s
			}
			name := fmt.Sprintf("files=%d/durable=%v/", files, durable)
			b.Run(name+"start", func(b *testing.B) {
				for b.Loop() {
					s := start(b)
					b.StopTimer()
					if err := s.Close(); err != nil {
						b.Fatal(err)
					}
					b.StartTimer()
				}
			})
			b.Run(name+"reset", func(b *testing.B) {
				s := start(b)
				defer s.Close()
				benchmarkResets(b, s)
			})
		}
	}
}

func benchmarkResets(b *testing.B, s *Server) {
	b.Helper()
	path := store.Path{Account: s.Owner().StorageAccount(), Container: "c", Object: "0"}
	for b.Loop() {
		b.StopTimer()
		if _, err := s.store.As(auth.ForUser(s.Owner(), "")).Put(path, store.Upload{}, strings.NewReader("changed")); err != nil {
			b.Fatal(err)
		}
		b.StartTimer()
		if err := s.resetData(b.Context()); err != nil {
			b.Fatal(err)
		}
	}
}
