// Package all registers the built-in robots with their plants, scenarios and studies.
package all

//go:generate go test -run TestParameterReferenceIsCurrent -update

import (
	_ "github.com/fmppi/fmppi/internal/sim/hopper" // registers itself, as do the others
	_ "github.com/fmppi/fmppi/internal/sim/pendulum"
	_ "github.com/fmppi/fmppi/internal/sim/quadrotor"
	_ "github.com/fmppi/fmppi/internal/sim/quadrotor/timing"
	_ "github.com/fmppi/fmppi/internal/sim/quadruped"
)
