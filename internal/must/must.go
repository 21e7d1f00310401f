// Package must checks the errors that a test gets. It is for tests only.
package must

import (
	"strings"
	"testing"
)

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

// Fail fails the test unless there is an error that has each of some words.
func Fail(t testing.TB, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("the error is %v, and should say %q", err, word)
		}
	}
}
