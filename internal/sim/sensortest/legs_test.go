//go:build mujoco

package sensortest

import (
	"fmt"
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi/robots"
	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/loop/wire"
	"github.com/fmppi/fmppi/internal/must"
	"github.com/fmppi/fmppi/internal/sim"
	"github.com/fmppi/fmppi/internal/sim/faulttest"
	"github.com/fmppi/fmppi/internal/sim/quadruped"
)

func newWalk(t *testing.T, assignments ...string) *quadruped.Operator {
	return &quadruped.Operator{World: faulttest.NewWorld(t, "quadruped", and(assignments, "sim.lockstep.step=0.002")...)}
}

func TestLegsAloneDriftLittle(t *testing.T) {
	scenario, _ := sim.FindScenario("quadruped-legs")
	for name, setup := range map[string]sim.Setup{
		"Aliengo": {}, "up a slope": sim.Setup{}.With("sim.terrain.slope=0.15", "sim.terrain.size=50"),
		"Go2 on rough ground": sim.Setup{}.WithFile("go2.yaml").With("sim.terrain.roughness=0.02", "sim.terrain.size=50"),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			outcome, err := scenario.Run(scenario.Setup(setup), 1)
			must.Succeed(t, err)
			if m := outcome.Metrics; !outcome.Success || m["distance"].(float64) < 20 || m["drift"].(float64) > 0.03 || m["velocity_rmse"].(float64) > 0.05 {
				t.Error(m)
			}
		})
	}
}

func TestOnLegsItStandsUpFromItsBelly(t *testing.T) {
	t.Parallel()
	o := newWalk(t, "state.source=legs", "sim.start.posture=lying", "imu.mount.position=[-0.1, 0.05, 0.04]", "imu.mount.rpy=[3.1416, 0, 1]")
	o.Run(1)
	must.Succeed(t, o.Order(robots.Order{Kind: robots.Rise}))
	o.Run(3)
	o.Move(0.4, 0, 0.6, 3)
	if e := o.Errors(o.Time - 1); o.Fell || e.Velocity > 0.05 || e.YawRate > 0.1 || e.Height > 0.02 {
		t.Errorf("fell: %v, %+v", o.Fell, e)
	}
}

// The ground holds less than the controller believes, so a push makes the feet skid.
func TestSkiddingFeetDoNotMisleadIt(t *testing.T) {
	t.Parallel()
	o, worst, skid := newWalk(t, "state.source=legs", "sim.terrain.friction=0.15", "gait.type=stand"), 0.0, 0.0
	o.Wait(2)
	o.OnStep = func() {
		worst = max(worst, spatial.Vec(o.Feedback.Sensors.Measurement.Velocity).Sub(o.Truth.Velocity).Norm())
		skid = max(skid, o.Truth.Velocity[0])
	}
	quadruped.Of(o.World).SetWrench(spatial.Vec{0: 340}, spatial.Vec{1: -60})
	o.Wait(0.1)
	quadruped.Of(o.World).SetWrench(spatial.Vec{}, spatial.Vec{})
	o.Wait(2)
	if t.Logf("skids %.2f m at up to %.2f m/s, and the estimate is off by up to %.2f m/s", o.Truth.Position[0], skid, worst); o.Truth.Position[0] < 0.15 || worst > skid/4 {
		t.Fail()
	}
}

func TestWithoutItsTrunksMotionItSinksOnItsJoints(t *testing.T) {
	for name, sensors := range map[string][]string{"odometry": nil, "odometry and an IMU": withImu, "legs": {"state.source=legs"}} {
		for _, speed := range []float64{0, 0.5, 1} {
			t.Run(fmt.Sprint(name, " at ", speed), func(t *testing.T) {
				t.Parallel()
				o := newWalk(t, sensors...)
				o.Move(speed, 0, 0, 2+speed/7)
				lost := o.Time
				o.OnReading = func(r *sensing.Reading) sim.Delivery {
					r.NoOdometry, r.HasImu = true, r.HasImu && name != "legs"
					return sim.Delivery{}
				}
				o.Move(speed, 0, 0, 0.5)
				o.Run(4)
				after := o.Trace.Since(lost)
				tilt, sink := after.Max((*sim.Sample).Tilt), after.Max(func(s *sim.Sample) float64 { return -s.Truth.Velocity[2] })
				t.Logf("tilts by %.2f rad, and sinks at %.2f m/s", tilt, sink)
				if tilt > 0.35 || sink > 0.7 || o.Feedback.Mode() != wire.Stopped || o.Truth.Position[2] > 0.15 {
					t.Errorf("it is %v at a height of %.2f m", o.Feedback.Mode(), o.Truth.Position[2])
				}
				o.OnReading = nil
				if o.Run(2); o.Status().State != "lying" {
					t.Errorf("with its measurements back it is %s", o.Status().State)
				}
			})
		}
	}
}

func TestATrotGoesOnAfterAGap(t *testing.T) {
	for name, sensors := range map[string][]string{"odometry": nil, "odometry and an IMU": withImu, "legs": {"state.source=legs"}} {
		for _, gap := range []float64{0.2, 0.45, 0.8, 1.6} {
			t.Run(fmt.Sprint(name, " for ", gap), func(t *testing.T) {
				t.Parallel()
				span := fmt.Sprintf("=[2, %g]", 2+gap)
				if name == "legs" {
					span = "sim.imu.drop_outs" + span
				} else {
					span = "sim.odometry.drop_outs" + span
				}
				o := newWalk(t, and(sensors, span)...)
				for o.Time < 9 {
					o.Fell = false // to have sunk is no fall
					o.Move(0.5, 0, 0, 0.1)
				}
				tilt := o.Trace.Max((*sim.Sample).Tilt)
				joints := o.Trace.Max(func(s *sim.Sample) (fastest float64) {
					for _, rate := range s.Truth.JointVelocities {
						fastest = max(fastest, math.Abs(rate))
					}
					return fastest
				})
				if t.Logf("tilts by %.2f rad, joints reach %.0f rad/s", tilt, joints); tilt > 0.35 || joints > 25 || o.Errors(8).Velocity > 0.1 {
					t.Errorf("it is %s, off by %.2f m/s", o.Status().State, o.Errors(8).Velocity)
				}
			})
		}
	}
}
