package sensortest

import (
	"slices"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/faulttest"
	"github.com/fmppi/fmppi/internal/sim/quadrotor"
)

// The sets of sensors, as assignments.
var (
	withImu   = []string{"sim.imu.enabled=true", "sim.imu.rate=250"}
	tracker   = []string{"state.source=pose", "sim.odometry.rate=100"}
	camera    = slices.Concat(withImu, []string{"state.source=pose", "sim.odometry.rate=20", "sim.odometry.latency=0.04"})
	noiseless = []string{"sim.noise.position=0", "sim.noise.velocity=0", "sim.noise.attitude=0", "sim.noise.angular_velocity=0"}
)

func and(sensors []string, assignments ...string) []string {
	return slices.Concat(sensors, assignments)
}

// flight is a quadrotor in gusts, which starts on the ground.
type flight struct {
	*testing.T
	*sim.World
}

func newFlight(t *testing.T, assignments ...string) flight {
	return flight{t, faulttest.NewWorld(t, "quadrotor", assignments...)}
}

func (f flight) run(seconds float64) { f.World.Run(seconds) }

// spoil changes every reading from now on.
func (f flight) spoil(change func(*sensing.Reading)) {
	f.OnReading = func(r *sensing.Reading) sim.Delivery {
		change(r)
		return sim.Delivery{}
	}
}

func (f flight) takeOff() error { return f.Order(robots.Order{Kind: robots.Rise}) }

var goal = spatial.Vec{2, 1, 2}

// setOut returns half way to the goal.
func (f flight) setOut() {
	f.Helper()
	f.run(0.6)
	must.Succeed(f.T, f.takeOff())
	f.run(1.5)
	must.Succeed(f.T, f.GoTo(goal, 1.5))
	f.run(0.8)
}

// finish wants the robot to hold the goal, and to land, with no more than a tilt on the way.
func (f flight) finish(mostTilt float64) {
	f.Helper()
	f.run(4)
	miss, mode := f.missOver(1, goal), f.Feedback.Mode()
	must.Succeed(f.T, f.Order(robots.Order{Kind: robots.Settle}))
	f.run(6)
	tilt, plant := f.Trace.Max((*sim.Sample).Tilt), quadrotor.Of(f.World)
	f.Logf("%.3f m from the goal, tilt %.2f rad, impact %.2f m/s, faults %v", miss, tilt, plant.ImpactSpeed, f.faults())
	if miss > 0.06 || mode != wire.Tracking || tilt > mostTilt || plant.ImpactSpeed > 0.8 || f.Status().State != "ready" {
		f.Errorf("it was %v at the goal, may tilt by %g rad, and ends %s", mode, mostTilt, f.Status().State)
	}
}

// missOver is the RMS distance from a place over the last seconds.
func (f flight) missOver(seconds float64, place spatial.Vec) float64 {
	return f.Trace.Since(f.Time - seconds).RMS(func(s *sim.Sample) float64 { return place.Sub(s.Truth.Position).Norm() })
}

func (f flight) faults() map[string]uint64 { return f.Feedback.Diagnostics().Faults() }

func (f flight) highest() float64 {
	return f.Trace.Max(func(s *sim.Sample) float64 { return s.Truth.Position[2] })
}

func (f flight) fastestTurn(since float64) float64 {
	return f.Trace.Since(since).Max(func(s *sim.Sample) float64 { return spatial.Vec(s.Truth.AngularVelocity).Norm() })
}
