//go:build !mujoco

package quadruped

import (
	"github.com/fmppi/fmppi/fmppi/mujoco"
	"github.com/fmppi/fmppi/internal/sim"
)

// NewPlant says how to get MuJoCo.
func (*Settings) NewPlant(uint64) (sim.Plant, error) { return nil, mujoco.ErrMissing }
