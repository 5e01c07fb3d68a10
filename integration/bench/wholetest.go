package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/ncw/swift/v2"
	"github.com/ncw/swift/v2/swifttest"

	"github.com/objstore/objstore/server/servertest"
)

// fixture starts a server for one Go test, and returns a client that has not logged in.
type fixture func(testing.TB) *swift.Connection

func ourFixture(tb testing.TB) *swift.Connection {
	tb.Helper()
	s := servertest.New(tb)
	return &swift.Connection{AuthUrl: s.AuthURL, UserName: s.User, ApiKey: s.Key}
}

// mockFixture is the in-memory mock that a Go programmer would pick instead.
func mockFixture(tb testing.TB) *swift.Connection {
	tb.Helper()
	s, err := swifttest.NewSwiftServer("localhost")
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(s.Close)
	return &swift.Connection{AuthUrl: s.AuthURL, UserName: swifttest.TEST_ACCOUNT, ApiKey: swifttest.TEST_ACCOUNT}
}

func wholeTestRow(objects int, ofMock float64) row {
	return row{
		name: fmt.Sprint("test-", objects), title: fmt.Sprintf("A whole Go test of %d objects", objects), unit: milliseconds,
		objstore: wholeTests(ourFixture, objects), references: []reference{{"swifttest", wholeTests(mockFixture, objects)}}, ofReference: ofMock,
	}
}

// wholeTests times a test from its server's start to the end of its clean-up.
func wholeTests(start fixture, objects int) setup {
	return inGoTests(func(ctx context.Context, test *shortTest) (time.Duration, error) {
		began := time.Now()
		err := useObjects(ctx, start(test), objects)
		test.end()
		return time.Since(began), err
	})
}

// useObjects writes, reads, lists and deletes them.
func useObjects(ctx context.Context, c *swift.Connection, objects int) error {
	body := strings.Repeat("x", smallSize)
	err := c.ContainerCreate(ctx, "c", nil)
	for i := 0; i < objects && err == nil; i++ {
		err = c.ObjectPutString(ctx, "c", strconv.Itoa(i), body, "")
	}
	for i := 0; i < objects && err == nil; i++ {
		var got string
		if got, err = c.ObjectGetString(ctx, "c", strconv.Itoa(i)); err == nil && got != body {
			err = errors.New("an object came back changed")
		}
	}
	if err != nil {
		return err
	}
	names, err := c.ObjectNames(ctx, "c", nil)
	if err == nil && len(names) != objects {
		err = fmt.Errorf("the listing has %d of %d names", len(names), objects)
	}
	for i := 0; i < objects && err == nil; i++ {
		err = c.ObjectDelete(ctx, "c", strconv.Itoa(i))
	}
	return err
}

// fixtureStart times servertest.New, without its clean-up.
func fixtureStart(_ context.Context, test *shortTest) (time.Duration, error) {
	defer test.end()
	began := time.Now()
	servertest.New(test)
	return time.Since(began), nil
}

// inGoTests gives the median time of as many tests as fit in a second. Only package testing can make a testing.TB.
func inGoTests(timed func(context.Context, *shortTest) (time.Duration, error)) setup {
	testing.Init()
	turn := func(ctx context.Context) (float64, error) {
		var took figures
		err := errors.New("a fixture failed; its own tests will say why")
		testing.Benchmark(func(b *testing.B) {
			b.Helper()
			for b.Loop() {
				d, failure := timed(ctx, &shortTest{TB: b})
				if took = append(took, inMilliseconds(d)); failure != nil {
					err = failure
					b.FailNow()
				}
			}
			if !b.Failed() {
				err = nil
			}
		})
		if err != nil {
			return 0, err
		}
		return took.median(), nil
	}
	return func(context.Context, *stage) (trial, error) { return turn, nil }
}

// shortTest is a test that ends within a benchmark's loop, so that servers do not pile up.
type shortTest struct {
	testing.TB
	cleanups []func()
}

func (t *shortTest) Cleanup(cleanup func()) { t.cleanups = append(t.cleanups, cleanup) }

func (t *shortTest) end() {
	for _, cleanup := range slices.Backward(t.cleanups) {
		cleanup()
	}
}
