package quadrotor

import (
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/sim"
)

const inGazebo = "sim.gazebo.enabled=true"

func wantSuccess(t *testing.T, name string, setup sim.Setup) {
	t.Helper()
	scenario, _ := sim.FindScenario(name)
	outcome, err := scenario.Run(scenario.Setup(setup), 1)
	if err != nil {
		t.Fatal(err)
	}
	if !outcome.Success {
		t.Errorf("%s failed: %v", name, outcome.Metrics)
	}
}

func TestEachAirframeReachesAFarGoalOnTheRecommendedSettings(t *testing.T) {
	for _, airframe := range []string{"crazyflie", "x3", "x500", "firefly"} {
		t.Run(airframe, func(t *testing.T) {
			setup := sim.NewSetup("quadrotor").WithFile("airframes/" + airframe + ".yaml")
			wantSuccess(t, "quadrotor-far", setup)
			wantSuccess(t, "quadrotor-far", setup.With(inGazebo))
		})
	}
}

// The X3 has little thrust to spare and a large inertia, so tilting too early puts it back on the ground.
func TestASluggishAirframeClimbsClearBeforeItSetsOff(t *testing.T) {
	setup := sim.NewSetup("quadrotor", inGazebo).WithFile("airframes/x3.yaml")
	for seed := range uint64(6) {
		w, err := sim.NewWorld(setup, seed)
		if err != nil {
			t.Fatal(err)
		}
		if err := w.GoTo(spatial.Vec{8, 5.7, 2}, math.Pi); err != nil {
			t.Fatal(err)
		}
		if w.Run(2); Of(w).ImpactSpeed > impactTolerance || w.Truth.Position[2] < 0.2 {
			t.Errorf("seed %d: it met the ground at %.2f m/s, and is %.2f m up after 2 s", seed, Of(w).ImpactSpeed, w.Truth.Position[2])
		}
		w.Close()
	}
}

func TestItFliesFromAnyStartWithAnOffsetCentreOfMass(t *testing.T) {
	wantSuccess(t, "quadrotor-goal", sim.NewSetup("quadrotor",
		"sim.start.position=[10000, -10000, 300]", "sim.ground=300", "sim.start.yaw=3.1", "robot.center_of_mass=[0.02, -0.01, -0.05]"))
}

func TestItTurnsTwoCirclesEachWayInGazebosManner(t *testing.T) {
	// Away from the origin, so that the odometry starts with its false velocity.
	w, err := sim.NewWorld(sim.NewSetup("quadrotor", inGazebo, "sim.start.position=[3, 2, 0]").With(Calm...), 1)
	if err != nil {
		t.Fatal(err)
	}
	defer w.Close()
	goal := spatial.Vec{3, 2, 1}
	if err := w.GoTo(goal, 0); err != nil {
		t.Fatal(err)
	}
	w.Run(4)

	turned, spikes := 0.0, 0
	w.OnStep = func() { turned += spatial.WrapAngle(spatial.Quat(w.Truth.Attitude).Yaw() - turned) }
	w.OnReading = func(r *sensing.Reading) sim.Delivery {
		if spatial.Vec(r.Odometry.Angular).Norm() > 500 {
			spikes++
		}
		return sim.Delivery{}
	}
	for _, end := range []float64{4 * math.Pi, 0} {
		for quarter, from := 1.0, 4*math.Pi-end; quarter <= 8; quarter++ {
			if err := w.Order(robots.Order{Kind: robots.GoTo, Pose: robots.Pose{Position: goal, Yaw: from + (end-from)*quarter/8}}); err != nil {
				t.Fatal(err)
			}
			w.Run(1.5)
		}
		w.Run(2)
		near(t, "the angle turned", turned, end, 0.05)
	}
	turning := w.Trace.Since(4)
	near(t, "the greatest distance from the goal", turning.Max(func(s *sim.Sample) float64 { return goal.Sub(s.Truth.Position).Norm() }), 0, 0.05)
	if mode := wire.Mode(turning.Max(func(s *sim.Sample) float64 { return float64(s.Mode) })); mode != wire.Tracking || spikes < 4 {
		t.Errorf("the mode went as far as %s, over %d spikes", mode, spikes)
	}
}
