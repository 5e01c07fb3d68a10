package main

import (
	"os"
	"runtime"
)

// tuneRuntime suits Go's runtime to a busy server, except where the user has
// tuned it. That is for a program to do, not for package server. The heap stays
// tuned until release is called.
func tuneRuntime(syncs bool) (release func()) {
	// A goroutine in fsync keeps its processor for a while, so with only two, requests wait on an idle CPU.
	const fewestProcessors = 4
	if syncs && os.Getenv("GOMAXPROCS") == "" && runtime.GOMAXPROCS(0) < fewestProcessors {
		runtime.GOMAXPROCS(fewestProcessors)
	}
	// The live heap is so small that the collector would run every few hundred
	// requests. This counts as live, but is never touched and so takes no memory.
	// A higher GOGC would do the same, and also multiply a heap that is large.
	var ballast []byte
	if os.Getenv("GOGC") == "" {
		ballast = make([]byte, 12<<20)
	}
	return func() { runtime.KeepAlive(ballast) }
}
