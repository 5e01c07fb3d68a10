package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// server is a running objstore or Swift, and a client that is logged in to it.
type server struct {
	*client
	pid int // zero for Swift, which is many processes
	// memory returns its resident MiB.
	memory func() (float64, error)
}

// starter starts a server that ends with the stage.
type starter func(context.Context, *stage) (*server, error)

// workload prepares a server for a trial.
type workload func(context.Context, *stage, *server) (trial, error)

func (start starter) running(work workload) setup {
	return func(ctx context.Context, s *stage) (trial, error) {
		srv, err := start(ctx, s)
		if err != nil {
			return nil, err
		}
		return work(ctx, s, srv)
	}
}

func (b *bench) buildObjstore(ctx context.Context) error {
	b.binary = filepath.Join(b.work, "objstore")
	build := exec.CommandContext(ctx, "go", "build", "-o", b.binary, "github.com/objstore/objstore/cmd/objstore")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if out, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("building objstore: %w\n%s", err, out)
	}
	return nil
}

func (b *bench) startDurable(ctx context.Context, s *stage) (*server, error) {
	return b.startObjstore(ctx, s, b.binary, "--data", filepath.Join(s.dir, "data"))
}

func (b *bench) startEphemeral(ctx context.Context, s *stage) (*server, error) {
	return b.startObjstore(ctx, s, b.binary, "--ephemeral")
}

func (b *bench) startKeystone(ctx context.Context, s *stage) (*server, error) {
	return b.startObjstore(ctx, s, b.binary, "--data", filepath.Join(s.dir, "data"), "--auth", "keystone")
}

// otherCluster lacks most filters, so that each request is searched for what asks for one.
const otherCluster = `{"swift": {"version": "2.20.0", "max_file_size": 1000000, "policies": [{"name": "gold", "default": true}, {"name": "cold"}]},
	"tempauth": {}, "tempurl": {}, "slo": {"max_manifest_segments": 100}}`

func (b *bench) startLike(ctx context.Context, s *stage) (*server, error) {
	info := filepath.Join(s.dir, "info.json")
	if err := os.WriteFile(info, []byte(otherCluster), 0o600); err != nil {
		return nil, err
	}
	return b.startObjstore(ctx, s, b.binary, "--data", filepath.Join(s.dir, "data"), "--like", info)
}

func (b *bench) startObjstore(ctx context.Context, s *stage, program string, args ...string) (*server, error) {
	cmd := exec.Command(program, append(args, "--listen", "127.0.0.1:0")...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "OBJSTORE_") })
	cmd.Env = append(cmd.Env, "TMPDIR="+s.dir)
	stdout, err := cmd.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := s.launch(cmd); err != nil {
		return nil, err
	}
	for lines := bufio.NewScanner(stdout); lines.Scan(); {
		if url, ok := strings.CutPrefix(lines.Text(), "export OBJSTORE_URL="); ok {
			c, err := connect(ctx, s, url, slices.Contains(args, "keystone"))
			pid := cmd.Process.Pid
			return &server{c, pid, func() (float64, error) { return residentMiB(pid, "VmRSS") }}, err
		}
	}
	return nil, errors.New("objstore did not start")
}

func (b *bench) startSwift(ctx context.Context, s *stage) (*server, error) {
	// Swift would share a port with another Swift, and split the requests with it.
	for port := range 5 {
		if _, err := freeAddress(b.swiftPort + port); err != nil {
			return nil, fmt.Errorf("%w; choose other ports with -swift-port", err)
		}
	}
	dir := filepath.Join(s.dir, "swift")
	s.onClose(func() error { return b.runSwiftScript(context.WithoutCancel(ctx), "stop", dir) })
	if err := b.runSwiftScript(ctx, "start", dir); err != nil {
		return nil, err
	}
	c, err := connect(ctx, s, fmt.Sprintf("http://127.0.0.1:%d", b.swiftPort), false)
	if err != nil {
		return nil, err
	}
	text, err := c.read(ctx, c.origin+"/info")
	if err != nil {
		return nil, err
	}
	var info struct{ Swift struct{ Version string } }
	if err := json.Unmarshal(text, &info); err != nil {
		return nil, fmt.Errorf("/info: %w", err)
	}
	b.swiftVersion = info.Swift.Version
	return &server{client: c, memory: func() (float64, error) { return familyMiB(dir) }}, nil
}

func (b *bench) runSwiftScript(ctx context.Context, verb, dir string) error {
	cmd := exec.CommandContext(ctx, b.swift, verb)
	cmd.Env = append(os.Environ(), "REF_PORT="+strconv.Itoa(b.swiftPort), "REF_DIR="+dir)
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", cmd, err, out)
	}
	return nil
}
