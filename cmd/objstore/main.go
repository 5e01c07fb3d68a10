// Command objstore is OpenStack Swift in one binary, for development and tests.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/alecthomas/kong"
)

type commands struct {
	Serve          serveCmd          `cmd:"" default:"withargs" set:"listen=127.0.0.1:8080" set:"log_level=info" help:"Serve the Swift API. This is the default command."`
	Exec           execCmd           `cmd:"" set:"listen=127.0.0.1:0" set:"log_level=warn" help:"Run a command against a throwaway server."`
	Tempurl        tempURLCmd        `cmd:"" help:"Print a signed link."`
	FormSignature  formSignatureCmd  `cmd:"" help:"Print the signature of an upload form, or the whole form."`
	AgileSignature agileSignatureCmd `cmd:"" help:"Print an X-Agile-Signature header."`
	Explain        explainCmd        `cmd:"" help:"Say whether a link is good, and if not, why. Needs no server."`
	Health         healthCmd         `cmd:"" help:"Exit with 0 once a server answers."`
	Check          checkCmd          `cmd:"" help:"Verify the data folder of a stopped server."`
	Version        versionCmd        `cmd:"" help:"Print the version."`
}

// environment is the world as a command sees it.
type environment struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	now            func() time.Time
}

// exitCode ends the program with that code and no message.
type exitCode int

func (c exitCode) Error() string { return fmt.Sprintf("exit status %d", int(c)) }

const usageError = 2

func main() {
	os.Exit(run(context.Background(), os.Args[1:], &environment{os.Stdin, os.Stdout, os.Stderr, time.Now}))
}

func run(ctx context.Context, args []string, env *environment) int {
	helped := false
	parser := kong.Must(new(commands),
		kong.Name("objstore"),
		kong.Description("OpenStack Swift in one binary, for development and tests."),
		kong.Writers(env.stdout, env.stderr),
		kong.Exit(func(int) { helped = true }),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.BindTo(ctx, (*context.Context)(nil)),
	)
	command, err := parser.Parse(args)
	switch {
	case helped:
		return 0
	case err != nil:
		env.complain(fmt.Errorf("%w (see %s)", err, helpFor(err)))
		return usageError
	}
	var code exitCode
	if err := command.Run(env); err != nil && !errors.As(err, &code) {
		env.complain(err)
		return 1
	}
	return int(code)
}

// helpFor returns the command that explains the usage which a parse error broke.
func helpFor(err error) string {
	if parse := new(kong.ParseError); errors.As(err, &parse) && parse.Context != nil && parse.Context.Selected() != nil {
		return "objstore " + parse.Context.Selected().Name + " --help"
	}
	return "objstore --help"
}

// complain prints an error on one line.
func (env *environment) complain(err error) {
	fmt.Fprintln(env.stderr, "objstore:", strings.ReplaceAll(err.Error(), "\n", "; "))
}
