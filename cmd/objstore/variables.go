package main

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// variables gives flags their values from the environment, as NAME=VALUE. Unlike
// kong's own reading, it suits env files and compose files: spaces and a CR
// around a value are dropped, and an empty variable is not set. A flag with
// the tag rival:"other" also ignores its variable if --other is given.
type variables []string

// takeOverVariables stops kong from reading variables, and keeps them in the help.
func takeOverVariables(k *kong.Kong) {
	for _, command := range k.Model.Children {
		for _, flag := range command.Flags {
			flag.Tag.Envs = nil
			if command.Name != "serve" && command.Name != "check" && flag.Name == "data" {
				flag.Envs = nil // A variable meant for serve must not let tests loose on its data.
			}
			for _, name := range flag.Envs {
				flag.Help = strings.TrimSuffix(flag.Help, ".") + " ($" + name + ")."
			}
		}
	}
}

func (v variables) resolve(command *kong.Context, _ *kong.Path, flag *kong.Flag) (any, error) {
	isRival := func(p *kong.Path) bool { return p.Flag != nil && p.Flag.Name == flag.Tag.Get("rival") }
	if len(flag.Envs) == 0 || slices.ContainsFunc(command.Path, isRival) {
		return nil, nil
	}
	value := v.get(flag.Envs[0])
	if value == "" {
		return nil, nil
	}
	// Kong would blame the flag, which nobody typed.
	scanner := kong.Scan().PushTyped(value, kong.FlagValueToken)
	if err := flag.Parse(scanner, reflect.New(flag.Target.Type()).Elem()); err != nil {
		return nil, fmt.Errorf("in %s, %w", flag.Envs[0], errors.Unwrap(err))
	}
	return value, nil
}

func (v variables) get(name string) string {
	for _, assignment := range v {
		if key, value, _ := strings.Cut(assignment, "="); strings.EqualFold(key, name) { // Windows ignores case.
			return strings.TrimSpace(value)
		}
	}
	return ""
}
