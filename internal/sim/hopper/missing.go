//go:build !mujoco

package hopper

import (
	"github.com/fmppi/fmppi/fmppi/mujoco"
	"github.com/fmppi/fmppi/internal/sim"
)

func (*settings) NewPlant(uint64) (sim.Plant, error) { return nil, mujoco.ErrMissing }
