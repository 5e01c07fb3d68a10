package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"
)

// launch starts a server that logs to a file and ends with the stage.
func (s *stage) launch(cmd *exec.Cmd) error {
	log, err := os.Create(filepath.Join(s.dir, "log"))
	if err != nil {
		return err
	}
	defer log.Close()
	cmd.Stderr = log
	if err := cmd.Start(); err != nil {
		return err
	}
	s.onClose(func() error {
		_ = cmd.Process.Signal(syscall.SIGTERM) // If it has ended already, Wait says how.
		if err := cmd.Wait(); err != nil {
			text, readErr := os.ReadFile(log.Name())
			return errors.Join(fmt.Errorf("%s: %w; its log ends:\n%s", filepath.Base(cmd.Path), err, text[max(0, len(text)-1000):]), readErr)
		}
		return nil
	})
	return nil
}

// freeAddress returns a port of loopback on which nothing listens. Port 0 means any.
func freeAddress(port int) (string, error) {
	listener, err := net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", port))
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

func awaitListener(ctx context.Context, address string) error {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	for {
		conn, err := net.Dial("tcp", address)
		if err == nil {
			return conn.Close()
		}
		if pause(ctx, 10*time.Millisecond) != nil {
			return err
		}
	}
}
