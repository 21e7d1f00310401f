// Package must ends a test at an error that it has no use for. It is for tests only.
package must

import "testing"

// Value returns the result of a call, and panics if the call failed.
func Value[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Succeed fails the test at once if there is an error.
func Succeed(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
