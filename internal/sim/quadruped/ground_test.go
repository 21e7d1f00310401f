//go:build mujoco

package quadruped

import (
	"fmt"
	"math"
	"testing"

	"github.com/fmppi/fmppi/fmppi/spatial"
	"github.com/fmppi/fmppi/internal/loop/sensing"
	"github.com/fmppi/fmppi/internal/sim"
)

func startGo2(t *testing.T, assignments ...string) *Operator {
	t.Helper()
	return startWith(t, sim.NewSetup("quadruped", assignments...).WithFile("go2.yaml"))
}

// On rough ground a clock alone swings feet that have landed, and loads feet that have not.
func TestContactsFollowTheGround(t *testing.T) {
	wrong := func(assignments ...string) (share float64) {
		o := start(t, append(assignments, "sim.terrain.roughness=0.06")...)
		o.Move(0.6, 0, 0, 1.5)
		const seconds = 4
		o.OnStep = func() {
			for leg, down := range o.Command.Contacts {
				if down != Of(o.World).Touching(leg) {
					share += o.Configs.Sim.Step / (4 * seconds)
				}
			}
		}
		if o.Move(0.6, 0, 0, seconds); o.Fell {
			t.Errorf("with %v it fell", assignments)
		}
		return share
	}
	clock, felt, sensed := wrong("gait.adaptive=false"), wrong(), wrong("sim.foot_sensors=true")
	t.Logf("a foot is mistaken for %.3f of the time by the clock, %.3f by the joints and %.3f by foot sensors", clock, felt, sensed)
	if felt > 0.8*clock || sensed > felt {
		t.Fail()
	}
}

func TestCrossesAStepThatIsHigherThanItsSwing(t *testing.T) {
	for _, speed := range []float64{0.3, 0.45, 0.6} {
		t.Run(fmt.Sprint(speed), func(t *testing.T) {
			t.Parallel()
			o := startGo2(t, "sim.terrain.step=0.1")
			if o.Move(speed, 0, 0, 3.5/speed); o.Fell || o.Truth.Position[0] < 2.5 {
				t.Errorf("fell: %v, at x = %.2f m", o.Fell, o.Truth.Position[0])
			}
		})
	}
}

func TestLeansWithASteepSlope(t *testing.T) {
	const slope = 0.45
	o := startGo2(t, fmt.Sprint("sim.terrain.slope=", slope))
	o.Move(0.5, 0, 0, 6)
	wantFollowed(t, o, 0.08)
	o.Wait(3)
	if _, pitch, _ := spatial.Quat(o.Truth.Attitude).Euler(); o.Fell || math.Abs(pitch+slope) > 0.03 || o.Errors(o.Time-0.5).Velocity > 0.02 {
		t.Errorf("fell: %v, pitch %.2f rad, errors %+v", o.Fell, pitch, o.Errors(o.Time-0.5))
	}
}

func TestAsksLessOfGroundOnWhichItHasSlipped(t *testing.T) {
	steepest := func(friction float64) (ratio float64) {
		o := startGo2(t, fmt.Sprint("sim.terrain.friction=", friction), "limits.acceleration=5")
		o.Move(1, 0, 0, 1.5)
		o.OnStep = func() {
			for leg := range 4 {
				if f := o.Command.Input[3*leg:]; f[2] > 20 {
					ratio = max(ratio, math.Hypot(f[0], f[1])/f[2])
				}
			}
		}
		o.Move(0, 0, 0, 0.5)
		o.OnStep = nil
		o.Wait(3.5)
		wantStanding(t, o)
		return ratio
	}
	if dry, icy := steepest(1), steepest(0.2); dry < 0.6 || icy > 0.4 {
		t.Errorf("braking takes a friction of %.2f on dry ground, and %.2f on ice", dry, icy)
	}
}

func TestCatchesAHardPush(t *testing.T) {
	const impulse, duration = 30, 0.2 // 2 m/s for a Go2
	for _, speed := range []float64{0, 0.4} {
		for i, direction := range []spatial.Vec{{1: 1}, {1: -1}, {0: 1}, {0: -1}} {
			t.Run(fmt.Sprint(speed, direction), func(t *testing.T) {
				t.Parallel()
				o := startGo2(t)
				o.Move(speed, 0, 0, 1+0.1*float64(i))
				o.movePushed(speed, direction.Scale(impulse/duration), duration)
				if o.Move(speed, 0, 0, 3); o.Fell || o.Trace.Since(o.Time-0.5).Max((*sim.Sample).Tilt) > 0.1 {
					t.Errorf("fell: %v, errors %+v", o.Fell, o.Errors(o.Time-0.5))
				}
			})
		}
	}
}

func TestStopsFromAFlyingTrotWithoutItsPlanner(t *testing.T) {
	o := startGo2(t, "limits.speed=2")
	o.ramp(0, 2)
	o.Move(2, 0, 0, 1)
	o.KillPlanner()
	if o.Wait(4); o.Fell || !standing(o.World) {
		t.Errorf("fell: %v, errors %+v", o.Fell, o.Errors(o.Time-1))
	}
}

// A leg whose measurements stand still seems to have met something.
func TestGapsInTheJointStatesAreNoObstacles(t *testing.T) {
	o, ticks := startGo2(t, "limits.speed=1.5"), 0
	o.OnReading = func(r *sensing.Reading) sim.Delivery {
		if ticks++; ticks%47 < 5 {
			r.Joints.Names = r.Joints.Names[:0]
		}
		return sim.Delivery{}
	}
	o.ramp(0, 1.5)
	o.Move(1.5, 0, 0, 4)
	if e := o.Errors(o.Time - 3.5); o.Fell || e.Velocity > 0.1 {
		t.Errorf("fell: %v, errors %+v", o.Fell, e)
	}
}
