package main

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"
)

type execCmd struct {
	serverFlags `embed:""`
	Keystone    bool     `env:"OBJSTORE_KEYSTONE" help:"Set the OS_* variables of a Keystone login, in place of ST_*."`
	Command     []string `arg:"" passthrough:"partial" help:"The command and its arguments, after --."`
}

// The exit codes that a shell gives.
const (
	cannotRun = 126
	notFound  = 127
	killedBy  = 128 // plus the signal's number
)

func (c *execCmd) Run(ctx context.Context, env *environment) error {
	if c.Command[0] == "--" {
		c.Command = c.Command[1:]
	}
	if len(c.Command) == 0 {
		return errors.New("name a command, as in: objstore exec -- make test")
	}
	c.Ephemeral = c.Ephemeral || c.Data == ""
	signals := make(chan os.Signal, 4)
	signal.Notify(signals, append(stopSignals(), syscall.SIGQUIT)...)
	defer signal.Stop(signals)
	server, err := c.start(ctx, env)
	if err != nil {
		return err
	}
	child := exec.CommandContext(ctx, c.Command[0], c.Command[1:]...)
	child.Stdin, child.Stdout, child.Stderr = env.stdin, env.stdout, env.stderr
	child.Env = slices.DeleteFunc(slices.Clone(env.variables), steersClients)
	for _, v := range server.clientVariables(c.Keystone) {
		child.Env = append(child.Env, v.name+"="+v.value)
	}
	code := supervise(child, signals, env)

	// Whoever still has a request open has been left behind by the command.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	if err := server.stop(ctx); err != nil {
		env.complain(err)
	}
	return exitCode(code)
}

// steersClients reports whether a variable could send a client to another cloud.
func steersClients(assignment string) bool {
	name := strings.ToUpper(assignment) // Windows ignores case.
	return strings.HasPrefix(name, "OS_") || strings.HasPrefix(name, "ST_")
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
