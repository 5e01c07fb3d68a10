// Package integration tests the built binary from outside, with real clients.
//
// A test that needs a program which is not installed skips, and names it. With
// OBJSTORE_TEST_NO_SKIP=1, as in CI, it fails instead.
package integration
