package main

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/objstore/objstore/internal/store/tempfolder"
	"github.com/objstore/objstore/internal/transport"
	"github.com/objstore/objstore/server"
)

// drainTime is how long requests under way get to finish.
const drainTime = 30 * time.Second

// running is a server that a command has started.
type running struct {
	*server.Server
	log    *slog.Logger
	flush  func() // the log
	url    string // where clients reach it
	failed chan error

	caFile string             // the self-signed certificate, if there is one
	temp   *tempfolder.Folder // holds that for an ephemeral server
}

// start opens the store last, so that a bad flag or a port in use leaves no data folder behind.
func (f *serverFlags) start(ctx context.Context, env *environment, controlToken string) (_ *running, err error) {
	log, flush := f.logger(env)
	defer flush()
	cfg, err := f.config(ctx, log)
	cfg.ControlToken = controlToken
	if err != nil {
		return nil, err
	}
	var cert tls.Certificate
	if f.TLSCert != "" {
		if cert, err = tls.LoadX509KeyPair(f.TLSCert, f.TLSKey); err != nil {
			return nil, fmt.Errorf("--tls-cert and --tls-key must be a matching pair of PEM files: %w", err)
		}
	}
	listener, err := listen(f.Listen)
	if err != nil {
		return nil, err
	}
	r := &running{log: log, flush: flush, failed: make(chan error, 1)}
	if r.Server, err = server.NewContext(ctx, cfg); err != nil {
		if errors.Is(err, context.Canceled) {
			err = errors.New("the start was interrupted")
		}
		return nil, errors.Join(err, listener.Close())
	}
	address := listener.Addr().(*net.TCPAddr)
	if f.TLS && f.TLSCert == "" {
		if cert, err = r.selfSigned(f, address); err != nil {
			return nil, errors.Join(err, listener.Close(), r.close())
		}
	}
	scheme, serve := "http", r.Serve
	if cert.Certificate != nil {
		scheme, serve = "https", func(l net.Listener) error { return r.ServeTLS(l, cert) }
	}
	r.url = cmp.Or(strings.TrimRight(strings.TrimSpace(f.PublicURL), "/"), scheme+"://"+dialable(address.String()))
	go func() { r.failed <- serve(listener) }()

	r.log.Info("listening", "address", address.String(), "data", cmp.Or(f.Data, "ephemeral"), "control", cfg.Control, "console", r.url+"/_objstore/")
	if r.caFile != "" {
		r.log.Info("the certificate is self-signed; trust it with OS_CACERT for swift and openstack, --cacert for curl, or --ca-cert for rclone", "file", r.caFile)
	}
	if len(cfg.Users) == 0 && (cfg.Setup == nil || cfg.Setup.Directory.Users == nil) && !address.IP.IsLoopback() {
		r.log.Warn("listening beyond loopback with the default users, whose keys are public; set your own with --user", "address", address.String())
	}
	return r, nil
}

func listen(address string) (net.Listener, error) {
	const windowsAddressInUse = syscall.Errno(10048)
	address = withHost(address)
	listener, err := transport.Listen(address)
	switch {
	case errors.Is(err, syscall.EADDRINUSE) || errors.Is(err, windowsAddressInUse):
		return nil, fmt.Errorf("%s is in use; stop what listens there, or choose another port with --listen (port 0 picks a free one)", address)
	case err != nil:
		return nil, fmt.Errorf("%w; --listen takes HOST:PORT, such as 127.0.0.1:8080", err)
	}
	return listener, nil
}

// withHost takes a bare port as one on loopback, and no address as the default, never as every interface.
func withHost(address string) string {
	address = cmp.Or(strings.TrimSpace(address), "8080")
	if _, err := strconv.Atoi(address); err == nil {
		return "127.0.0.1:" + address
	}
	return address
}

// dialable returns the address by which this machine reaches a listening address.
func dialable(address string) string {
	host, port, err := net.SplitHostPort(address)
	if err == nil && (host == "" || net.ParseIP(host).IsUnspecified()) {
		return "127.0.0.1:" + port
	}
	return address
}

// stop lets requests finish, until ctx ends or drainTime has passed, and closes the server.
func (r *running) stop(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, drainTime)
	defer cancel()
	defer r.flush()
	if r.Shutdown(ctx) != nil {
		r.log.Warn("dropping the requests that are still under way")
	}
	return r.close()
}

// abandon is stop for a server whose user has gone. Whoever still has a request open was left behind.
func (r *running) abandon(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	return r.stop(ctx)
}

func (r *running) close() error {
	if r.temp == nil {
		return r.Close()
	}
	return errors.Join(r.Close(), r.temp.Remove())
}
