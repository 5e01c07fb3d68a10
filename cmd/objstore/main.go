// Command objstore is OpenStack Swift in one binary, for development and tests.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"strings"
	"time"

	"github.com/objstore/objstore/internal/cluster"
)

type commands struct {
	Serve          serveCmd          `kong:"cmd,default='withargs',set='listen=127.0.0.1:8080',set='data=./objstore-data',set='log_level=info',help='Serve the Swift API. This is the default command.'"`
	Exec           execCmd           `kong:"cmd,set='listen=127.0.0.1:0',set='data=a temporary one',set='log_level=warn',help='Run a command against a throwaway server.'"`
	Fixture        fixtureCmd        `kong:"cmd,set='listen=127.0.0.1:0',set='data=a temporary one',set='log_level=warn',help='Serve for a test suite until stdin closes. Prints one line of JSON when it is ready.'"`
	Tempurl        tempURLCmd        `cmd:"" help:"Print a signed link."`
	FormSignature  formSignatureCmd  `cmd:"" help:"Print the signature of an upload form, or the whole form."`
	AgileSignature agileSignatureCmd `cmd:"" help:"Print an X-Agile-Signature header."`
	Explain        explainCmd        `cmd:"" help:"Say whether a link is good, and if not, why. Needs no server."`
	Health         healthCmd         `cmd:"" help:"Exit with 0 once a server answers."`
	Check          checkCmd          `cmd:"" help:"Verify the data folder of a stopped server, or with --repair, mend it."`
	Version        versionCmd        `cmd:"" help:"Print the version."`
}

// environment is the world as a command sees it.
type environment struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	variables      []string // as NAME=VALUE
	now            func() time.Time
}

// exitCode returns what ends the program with that code and no message.
func exitCode(code int) error { return exitError(code) }

type exitError int

func (e exitError) Error() string { return fmt.Sprintf("exit status %d", int(e)) }

// badUsage is the exit code for a command line that cannot be read.
const badUsage = 2

func main() {
	os.Exit(run(context.Background(), os.Args[1:], &environment{
		stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr, variables: os.Environ(), now: time.Now,
	}))
}

func run(ctx context.Context, args []string, env *environment) int {
	command, err := parse(new(commands), args, env)
	switch {
	case err != nil:
		env.complain(err)
		return badUsage
	case command == nil:
		return 0
	}
	command.BindTo(ctx, (*context.Context)(nil))
	var code exitError
	if err := command.Run(env); err != nil && !errors.As(err, &code) {
		env.complain(errors.New(hideArguments(command, err.Error())))
		return 1
	}
	return int(code)
}

// complain prints an error on one line.
func (env *environment) complain(err error) {
	fmt.Fprintln(env.stderr, "objstore:", strings.ReplaceAll(err.Error(), "\n", "; "))
}

type versionCmd struct{}

func (versionCmd) Run(env *environment) error {
	version := "(devel)"
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" {
		version = build.Main.Version
	}
	_, err := fmt.Fprintf(env.stdout, "objstore %s (Swift API %s, %s, %s/%s)\n", version, cluster.Default().Version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}
