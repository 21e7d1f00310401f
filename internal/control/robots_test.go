package control_test

// The tests that go through every registered robot get the built-in ones from here.
import _ "github.com/fmppi/fmppi/internal/sim/all"
