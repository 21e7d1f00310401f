//go:build mujoco

package quadruped

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/fmppi/fmppi/fmppi/spatial"
)

func TestFootSensorsReachTheFeedbackLoop(t *testing.T) {
	o := start(t, "sim.foot_sensors=true")
	o.Wait(2)
	measured := &o.Feedback.Sensors.Measurement
	if weight := o.settings().Mass * spatial.Gravity; math.Abs(floats.Sum(measured.FootForces)-weight) > 0.1*weight {
		t.Fatalf("the feet bear %v N of %g", measured.FootForces, weight)
	}
	lifted := 0
	o.OnStep = func() {
		for leg, force := range measured.FootForces {
			if !o.Command.Contacts[leg] && force == 0 {
				lifted++
			}
		}
	}
	// In a trot, most ticks have two feet in the air.
	if o.Move(0.5, 0, 0, 2); float64(lifted) < 2/o.Configs.Sim.Step {
		t.Errorf("a lifted foot read zero only %d times", lifted)
	}
}

func TestThereAreNoFootSensorsByDefault(t *testing.T) {
	o := start(t)
	if o.Wait(0.1); len(o.Feedback.Sensors.Measurement.FootForces) > 0 {
		t.Errorf("the feet bear %v N", o.Feedback.Sensors.Measurement.FootForces)
	}
}
