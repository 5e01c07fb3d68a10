package main

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"
)

type execCmd struct {
	serverFlags `embed:""`
	Command     []string `arg:"" passthrough:"partial" help:"The command and its arguments, after --."`
}

// The exit codes that a shell gives.
const (
	cannotRun = 126
	notFound  = 127
	killedBy  = 128 // plus the signal's number
)

func (c *execCmd) Run(ctx context.Context, command *kong.Context, env *environment) error {
	if c.Command[0] == "--" {
		c.Command = c.Command[1:]
	}
	if len(c.Command) == 0 {
		return errors.New("name a command, as in: objstore exec -- make test")
	}
	if err := c.throwaway(command); err != nil {
		return err
	}
	signals := make(chan os.Signal, 4)
	signal.Notify(signals, append(stopSignals(), syscall.SIGQUIT)...)
	defer signal.Stop(signals)
	defer tuneRuntime(!c.Ephemeral)()
	starting, started := signal.NotifyContext(ctx, stopSignals()...)
	server, err := c.start(starting, env, "")
	started()
	if err != nil {
		return err
	}
	child := exec.CommandContext(ctx, c.Command[0], c.Command[1:]...)
	child.Stdin, child.Stdout, child.Stderr = env.stdin, env.stdout, env.stderr
	child.Env = withoutClientSettings(env.variables)
	for _, v := range server.clientVariables(c.Keystone) {
		child.Env = append(child.Env, v.name+"="+v.value)
	}
	code := supervise(child, signals, env)
	if err := server.abandon(ctx); err != nil {
		env.complain(err)
	}
	return exitCode(code)
}

// supervise runs child to its end, and passes signals on to it. It returns the exit code.
func supervise(child *exec.Cmd, signals <-chan os.Signal, env *environment) int {
	if err := child.Start(); err != nil {
		if env.complain(err); errors.Is(err, exec.ErrNotFound) || errors.Is(err, fs.ErrNotExist) {
			return notFound
		}
		return cannotRun
	}
	done := make(chan struct{})
	go func() {
		_ = child.Wait() // ProcessState says how it ended.
		close(done)
	}()
	for {
		select {
		case s := <-signals:
			// Many programs take a second Ctrl-C as an order to skip their clean-up.
			if !terminalSends(s) {
				_ = child.Process.Signal(s) // It may have just ended.
			}
		case <-done:
			if status, ok := child.ProcessState.Sys().(syscall.WaitStatus); ok && status.Signaled() {
				return killedBy + int(status.Signal())
			}
			return child.ProcessState.ExitCode()
		}
	}
}
