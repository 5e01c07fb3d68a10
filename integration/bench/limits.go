package main

import (
	"context"
	"crypto/md5"
	"encoding/hex"
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
)

// bareCommand, followed by an address and a file, makes this program the bare server.
const bareCommand = "serve-bare"

// serveBare answers every request with the same bytes from memory: the most that net/http can do.
func serveBare(ctx context.Context, address, file string) error {
	body, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	length := strconv.Itoa(len(body))
	bare := &http.Server{Addr: address, Handler: http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/octet-stream")
		w.Header().Set("Content-Length", length)
		_, _ = w.Write(body) // wrk hangs up when its time is over.
	})}
	context.AfterFunc(ctx, func() { bare.Close() })
	if err := bare.ListenAndServe(); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

func (b *bench) bareGets(ctx context.Context, s *stage) (trial, error) {
	p, err := newPayload(smallSize).saved(s.dir)
	if err != nil {
		return nil, err
	}
	address, err := freeAddress(0)
	if err != nil {
		return nil, err
	}
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	if err := s.launch(exec.Command(self, bareCommand, address, p.file)); err != nil {
		return nil, err
	}
	if err := awaitListener(ctx, address); err != nil {
		return nil, err
	}
	return b.wrkTrial(ctx, s, wrkJob{url: "http://" + address + "/", clients: manyClients, want: p.bytes()})
}

// nginxConfig is for one process, which stays the user who owns the folder.
const nginxConfig = `daemon off;
master_process off;
pid nginx.pid;
events {}
http {
	access_log off;
	sendfile on;
	sendfile_max_chunk 0;
	client_body_temp_path temp;
	proxy_temp_path temp;
	fastcgi_temp_path temp;
	uwsgi_temp_path temp;
	scgi_temp_path temp;
	server { listen %s; root .; }
}
`

func (b *bench) nginxGets(ctx context.Context, s *stage) (trial, error) {
	p, err := newPayload(b.largeMiB * mib).saved(s.dir)
	if err != nil {
		return nil, err
	}
	address, err := freeAddress(0)
	if err != nil {
		return nil, err
	}
	config := filepath.Join(s.dir, "nginx.conf")
	if err := os.WriteFile(config, fmt.Appendf(nil, nginxConfig, address), 0o600); err != nil {
		return nil, err
	}
	if err := s.launch(exec.Command("nginx", "-p", s.dir, "-c", config, "-e", "stderr")); err != nil {
		return nil, err
	}
	if err := awaitListener(ctx, address); err != nil {
		return nil, err
	}
	return b.downloads(newClient(s), "http://"+address+"/"+filepath.Base(p.file), p), nil
}

func (b *bench) hashing(context.Context, *stage) (trial, error) {
	p := newPayload(b.largeMiB * mib)
	return b.throughput(p, func(context.Context) error {
		sum := md5.New()
		if err := p.writeTo(sum); err != nil {
			return err
		}
		return p.checkETag(hex.EncodeToString(sum.Sum(nil)))
	}, nil), nil
}

func (b *bench) syncedWrites(_ context.Context, s *stage) (trial, error) {
	p, path := newPayload(b.largeMiB*mib), filepath.Join(s.dir, "file")
	write := func(context.Context) error { return p.writeFile(path) }
	return b.throughput(p, write, func(context.Context) error { return os.Remove(path) }), nil
}
