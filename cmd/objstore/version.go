package main

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/objstore/objstore/internal/swiftapi"
)

type versionCmd struct{}

func (versionCmd) Run(env *environment) error {
	version := "(devel)"
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" {
		version = build.Main.Version
	}
	_, err := fmt.Fprintf(env.stdout, "objstore %s (Swift API %s, %s, %s/%s)\n", version, swiftapi.SwiftVersion, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}
