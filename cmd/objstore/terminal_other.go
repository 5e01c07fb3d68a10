//go:build !unix

package main

import "os"

// terminalSends reports whether s is one that a key sends to every process of the console.
func terminalSends(s os.Signal) bool { return s == os.Interrupt }
