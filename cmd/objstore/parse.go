package main

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/objstore/objstore/internal/fixture/setup"
)

// parse reads the command line and the variables into cli. It returns no
// command if it has printed help instead. Its errors never repeat a key.
func parse(cli *commands, args []string, env *environment) (*kong.Context, error) {
	helped := false
	parser := kong.Must(cli,
		kong.Name("objstore"),
		kong.Description("OpenStack Swift in one binary, for development and tests."),
		kong.Writers(env.stdout, env.stderr),
		kong.Exit(func(int) { helped = true }),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.KindMapper(reflect.String, kong.MapperFunc(decodeString)),
		kong.Resolvers(kong.ResolverFunc(variables(env.variables).resolve)),
	)
	takeOverVariables(parser)
	command, err := parser.Parse(respell(args))
	if helped {
		return nil, nil
	}
	if failure := new(kong.ParseError); errors.As(err, &failure) {
		return nil, usageError(failure)
	}
	return command, err
}

// respell takes the ways in which other tools are asked for help or their version.
func respell(args []string) []string {
	switch {
	case len(args) > 0 && args[0] == "help":
		return append(slices.Clone(args[1:]), "--help")
	case slices.Equal(args, []string{"--version"}):
		return []string{"version"}
	}
	return args
}

// decodeString differs from kong's own in keeping bytes that are not UTF-8,
// and in taking a key as it was pasted, even if it starts with a dash.
func decodeString(ctx *kong.DecodeContext, target reflect.Value) error {
	token := ctx.Scan.Pop()
	text, _ := token.Value.(string)
	dashed := isKey(ctx.Value) && strings.HasPrefix(text, "-") && !strings.HasPrefix(text, "--")
	if !token.IsValue() && !dashed {
		return fmt.Errorf("it needs a value; write one that starts with a dash as --%s=VALUE", ctx.Value.Name)
	}
	if isKey(ctx.Value) {
		text = strings.TrimSpace(text) // A key is set by a header, which cannot keep such spaces.
	}
	target.SetString(text)
	return nil
}

func isKey(v *kong.Value) bool {
	return slices.Contains([]string{"key", "temp-url-key", "access-key", "secret"}, v.Name)
}

// usageError rewords those of kong's errors that quote an argument which may be a key.
func usageError(failure *kong.ParseError) error {
	command, message := failure.Context, failure.Error()
	help := "objstore serve --help" // Without a command, the flags are those of serve.
	if selected := command.Selected(); selected != nil {
		help = "objstore " + selected.Name + " --help"
	}
	surplus, isSurplus := strings.CutPrefix(message, "unexpected argument ")
	flag, isUnknown := strings.CutPrefix(message, "unknown flag ")
	flag, _, _ = strings.Cut(flag, ", did you mean")
	switch {
	case isSurplus && (surplus == command.Args[0] || strings.HasPrefix(surplus, command.Args[0]+", did you mean")):
		message, help = unknownCommand(command), "objstore --help"
	case isSurplus:
		message = fmt.Sprintf("argument %d is one too many; a value needs its flag before it, and quotes if it has spaces", slices.Index(command.Args, surplus)+1)
	case isUnknown && awaitsKey(command):
		message = "an unknown flag stands in the key's place; put -- before a key that starts with a dash"
	case isUnknown && !strings.HasPrefix(message, "unknown flag --"):
		message, _, _ = strings.Cut(message, ",")
		message += "; a flag's name has two dashes before it"
	case isUnknown && strings.Contains(flag, " "):
		message = "a flag and its value are quoted together; join them with =, or give them as two arguments"
	case isUnknown:
		message = "unknown flag " + flag + didYouMean(flag, flagNames(command))
	case strings.Contains(message, "expected value value"):
		message, _, _ = strings.Cut(message, "expected value value")
		message += "it needs a value"
	}
	return fmt.Errorf("%s (see %s)", hideArguments(command, message), help)
}

func unknownCommand(command *kong.Context) string {
	var names []string
	for _, known := range command.Model.Children {
		names = append(names, known.Name)
	}
	return fmt.Sprintf("unknown command %q", command.Args[0]) + didYouMean(command.Args[0], names)
}

func flagNames(command *kong.Context) (names []string) {
	for _, flag := range cmp.Or(command.Selected(), command.Model.DefaultCmd).Flags {
		if names = append(names, "--"+flag.Name); flag.Tag.Negatable != "" {
			names = append(names, "--no-"+flag.Name)
		}
	}
	return append(names, "--help")
}

// didYouMean returns the end of a message about a misspelt word, which is empty if no name is near.
func didYouMean(word string, names []string) string {
	if near := setup.Suggest(word, names); near != "" {
		return fmt.Sprintf(", did you mean %q?", near)
	}
	return ""
}

// awaitsKey reports whether the next positional argument would have been a key.
func awaitsKey(command *kong.Context) bool {
	selected := command.Selected()
	if selected == nil {
		return false
	}
	next := slices.IndexFunc(selected.Positional, func(v *kong.Value) bool { return !v.Active })
	return next >= 0 && isKey(selected.Positional[next])
}

// hideArguments replaces each argument that a message quotes by its number, if
// the command takes a key by position: one in the wrong order could be any of them.
func hideArguments(command *kong.Context, message string) string {
	if selected := command.Selected(); selected == nil || !slices.ContainsFunc(selected.Positional, isKey) {
		return message
	}
	for i, arg := range command.Args {
		message = strings.ReplaceAll(message, strconv.Quote(arg), fmt.Sprintf("(argument %d)", i+1))
	}
	return message
}
