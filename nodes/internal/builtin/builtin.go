// Package builtin registers the robots that come with fmppi.
package builtin

import (
	_ "github.com/fmppi/fmppi/fmppi/robots/hopper" // registers itself, as do the others
	_ "github.com/fmppi/fmppi/fmppi/robots/pendulum"
	_ "github.com/fmppi/fmppi/fmppi/robots/quadrotor"
	_ "github.com/fmppi/fmppi/fmppi/robots/quadruped"
)
