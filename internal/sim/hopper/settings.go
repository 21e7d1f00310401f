// Package hopper simulates the 1D hopper in MuJoCo.
package hopper

import (
	robot "github.com/fmppi/fmppi/fmppi/robots/hopper"
	"github.com/fmppi/fmppi/internal/sim"
)

func init() {
	sim.RegisterPlant("hopper", func() sim.PlantSettings {
		return &settings{StartHeight: 0.5, Kicks: 0.3, PositionNoise: 0.001, VelocityNoise: 0.01}
	})
}

type settings struct {
	Body          robot.Parameters
	StartHeight   float64 `param:"sim.start.height" unit:"m" min:"0" max:"10" doc:"Where the body is held until the first command; standing, if that is higher."`
	Kicks         float64 `param:"sim.kicks" unit:"m/s/√s" min:"0" max:"10" doc:"Gaussian noise on the true velocity: its standard deviation after a second."`
	PositionNoise float64 `param:"sim.noise.position" unit:"m" min:"0" max:"1" doc:"Standard deviation of the measured height and extension."`
	VelocityNoise float64 `param:"sim.noise.velocity" unit:"m/s" min:"0" max:"10" doc:"The same for their rates."`
}
