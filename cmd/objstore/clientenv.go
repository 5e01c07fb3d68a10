package main

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

type variable struct{ name, value string }

// clientVariables returns the environment that points Swift's clients at the server.
func (r *running) clientVariables(keystone bool) []variable {
	user, login := r.Owner(), r.Login()
	variables := []variable{{"ST_AUTH", r.url + "/auth/v1.0"}, {"ST_USER", user.ID()}, {"ST_KEY", user.Key}}
	if keystone || login.KeystoneOnly {
		variables = []variable{
			{"OS_AUTH_URL", r.url + "/v3"}, {"OS_IDENTITY_API_VERSION", "3"}, {"OS_REGION_NAME", login.Region},
			{"OS_USERNAME", user.Name}, {"OS_PASSWORD", user.Key}, {"OS_USER_DOMAIN_NAME", login.UserDomain},
			{"OS_PROJECT_NAME", user.Account}, {"OS_PROJECT_DOMAIN_NAME", login.ProjectDomain},
			{"OS_DOMAIN_NAME", login.UserDomain}, // gophercloud knows neither of the other two domains.
		}
	}
	if r.caFile != "" {
		variables = append(variables, variable{"OS_CACERT", r.caFile})
	}
	return append(variables, variable{"OBJSTORE_URL", r.url})
}

// clientSettings matches the names of the variables that could send a client to another
// cloud, or give it another login. rclone's own beat the others, and those that tune it are kept.
const clientSettings = `^(OS_|ST_|RCLONE_SWIFT_(AUTH|STORAGE_URL|USER|KEY|TENANT|DOMAIN|REGION|APPLICATION))[A-Za-z0-9_]*=`

// withoutClientSettings returns assignments, as NAME=VALUE, less those.
func withoutClientSettings(assignments []string) []string {
	return slices.DeleteFunc(slices.Clone(assignments), regexp.MustCompile("(?i)"+clientSettings).MatchString) // Windows ignores case.
}

// printExports prints the lines to paste into a shell. The first clears that
// shell's own settings, which may be others than this process has.
func printExports(w io.Writer, variables []variable) {
	fmt.Fprintf(w, "unset OS_AUTH_URL OS_STORAGE_URL OS_AUTH_TOKEN OS_CLOUD $(env | grep -E '%s' | cut -d= -f1)\n", clientSettings)
	for _, v := range variables {
		fmt.Fprintf(w, "export %s=%s\n", v.name, shellQuote(v.value))
	}
}

// shellQuote makes s one word of a POSIX shell.
func shellQuote(s string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-.,:/@%+="
	if s != "" && strings.Trim(s, plain) == "" {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}
