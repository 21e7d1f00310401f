// Package all registers the built-in robots with their plants, scenarios and studies.
package all

//go:generate go test -run TestParameterReferenceIsCurrent -update

import (
	_ "github.com/fmppi/fmppi/fmppi/robots/quadruped" // registers itself, as do the others
	_ "github.com/fmppi/fmppi/internal/sim/hopper"
	_ "github.com/fmppi/fmppi/internal/sim/mishap"
	_ "github.com/fmppi/fmppi/internal/sim/multirotor"
	_ "github.com/fmppi/fmppi/internal/sim/pendulum"
	_ "github.com/fmppi/fmppi/internal/sim/quadruped"
	_ "github.com/fmppi/fmppi/internal/sim/timing"
)
